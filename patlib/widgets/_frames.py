"""Lay out charts as frames: the plain dicts that the page and the still picture both draw.

A frame is ``{"panels": [...], "readouts": [[name, text], ...]}``. Positions in a frame are in
the units of their axis, which for a logarithmic axis are powers of ten.
"""

import base64
from itertools import cycle
from typing import Any

import numpy as np

from patlib import colours
from patlib._checks import Floats
from patlib.charts import Chart, Mark
from patlib.widgets import _text
from patlib.widgets._results import Panel, Picture

Spec = dict[str, Any]


def frame(panels: list[Panel]) -> Spec:
    """Read-outs share one row, unless two charts use the same name: then each keeps its own."""
    specs = [_picture(p) if isinstance(p, Picture) else _chart(p) for p in panels]
    names = [name for spec in specs for name, _ in spec["readouts"]]
    drawn, shared = [], []
    for spec in specs:
        empty = "image" not in spec and not spec["marks"] and spec["readouts"]
        if empty or len(set(names)) == len(names):
            shared += spec["readouts"]
            spec["readouts"] = []
        if not empty:
            drawn.append(spec)
    return {"panels": drawn, "readouts": shared}


def _picture(picture: Picture) -> Spec:
    return {"image": base64.b64encode(picture.png).decode(), "alt": picture.alt, "readouts": []}


def _chart(chart: Chart) -> Spec:
    marks = [_mark(mark, chart._log) for mark in chart._marks]
    series = cycle(colours.SERIES)
    for mark in marks:
        if mark["kind"] in ("bars", "line", "points") and "color" not in mark:
            mark["color"] = next(series)
    _stand_side_by_side([mark for mark in marks if mark["kind"] == "bars"])
    spec: Spec = {
        "title": chart._title,
        "marks": marks,
        "readouts": [[name, _text.readout(value)] for name, value in chart._readouts.items()],
        "x": _axis(chart, marks, "x"),
        "y": _axis(chart, marks, "y"),
    }
    if chart._names:
        spec["x"]["names"] = chart._names
    for mark in marks:
        if mark["kind"] == "heatmap":
            spec["z"] = {"label": mark.pop("label", ""), "given": [None, None], "margin": [0, 0]}
            spec["z"]["extent"] = _extent([mark["z"].ravel()])
    return spec


def _place(values: Floats, log: bool) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan)) if log else values


def _mark(mark: Mark, log: dict[str, bool]) -> Spec:
    spec = {key: value for key, value in vars(mark).items() if value is not None}
    for name in log.keys() & spec.keys():
        spec[name] = _place(spec[name], log[name])
    if spec.pop("error", None) is not None:
        assert mark.y is not None and mark.error is not None
        # On a logarithmic axis a bar that reaches zero has a NaN foot, and is drawn to the floor.
        spec["low"] = _place(mark.y - mark.error, log["y"])
        spec["high"] = _place(mark.y + mark.error, log["y"])
    if mark.kind == "heatmap":
        spec["xedges"], spec["yedges"] = _edges(spec["x"]), _edges(spec["y"])
    return spec


def _edges(centres: Floats) -> Floats:
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    inner = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - inner[0]], inner, [2 * centres[-1] - inner[-1]]])


def _stand_side_by_side(bars: list[Spec]) -> None:
    """Give each set of bars a width and an offset. Sets that never meet keep the full width."""
    if not bars:
        return
    x = np.concatenate([np.unique(mark["x"]) for mark in bars])
    x = x[np.isfinite(x)]
    gaps = np.diff(np.unique(x))
    room = 0.85 * float(gaps.min() if len(gaps) else 1)
    sets = len(bars) if len(np.unique(x)) < len(x) else 1
    for k, mark in enumerate(bars):
        mark["width"] = room / sets
        mark["offset"] = (k % sets - (sets - 1) / 2) * room / sets


def _extent(arrays: list[Floats]) -> list[float] | None:
    values = np.concatenate([[], *arrays])
    values = values[np.isfinite(values)]
    return [float(values.min()), float(values.max())] if len(values) else None


def _axis(chart: Chart, marks: list[Spec], name: str) -> Spec:
    """An axis with the extent of its data, from which `_limits` will choose its ends."""
    log, kinds = chart._log[name], {mark["kind"] for mark in marks}
    given = [e if e is None or not log else float(np.log10(e)) for e in chart._limits[name]]
    reach = []
    for mark in marks:
        values = mark.get(name + "edges", mark.get(name, np.empty(0)))
        if name == "y" and mark["kind"] in ("bars", "line", "points"):
            low, high = chart._limits["x"]
            x = 10 ** mark["x"] if chart._log["x"] else mark["x"]
            seen = (x >= (-np.inf if low is None else low)) & (
                x <= (np.inf if high is None else high)
            )
            reach += [mark[key][seen] for key in ("y", "low", "high") if key in mark]
        elif mark["kind"] == "bars":
            reach += [values + mark["offset"] + side * mark["width"] for side in (-0.6, 0.6)]
        else:
            reach.append(values)
    if name == "y" and "bars" in kinds and not log:
        reach.append(np.zeros(1))
    extent = _extent(reach)
    loose = name == "y" or bool(kinds & {"points", "vline"}) and "bars" not in kinds
    margin = [0.0 if "heatmap" in kinds or not loose else 0.05 if name == "y" else 0.03] * 2
    if name == "y" and extent and not log and ("bars" in kinds or "points" not in kinds):
        margin = [0.0 if end == 0 else side for end, side in zip(extent, margin, strict=True)]
    data = np.concatenate([[], *(m[name] for m in marks if name in m and m["kind"][1:] != "line")])
    counted = (name == "x" or "heatmap" in kinds) and len(np.unique(data)) > 1
    return {
        "label": chart._labels[name],
        "log": log,
        "whole": bool(counted and not log and (data == np.round(data)).all()),
        "given": given,
        "extent": extent,
        "margin": margin,
    }
