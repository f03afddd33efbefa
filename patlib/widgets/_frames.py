"""Lay out charts as frames: the plain dicts that the page and the still picture both draw.

A frame is ``{"panels": [...], "readouts": [[name, text], ...]}``. Positions in a frame are in
the units of their axis, which for a logarithmic axis are powers of ten.
"""

import base64
from itertools import cycle

import numpy as np

from patlib import colours
from patlib._input.types import Floats
from patlib.plotting.phase import edges
from patlib.widgets import _text
from patlib.widgets._results import Panel, Picture
from patlib.widgets._sketch import Mark, Sketch, Spec

_DATA = ("bars", "line", "points")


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


def _chart(chart: Sketch) -> Spec:
    marks = [_mark(mark, chart._log) for mark in chart._marks]
    series = cycle(colours.SERIES)
    for mark in marks:
        if mark["kind"] in _DATA and "color" not in mark:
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
        spec["xedges"], spec["yedges"] = edges(spec["x"]), edges(spec["y"])
    return spec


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


def _given(chart: Sketch, name: str) -> list[float | None]:
    log = chart._log[name]
    return [float(np.log10(end)) if log and end else end for end in chart._limits[name]]


def _reach(mark: Spec, name: str, window: list[float | None]) -> list[Floats]:
    """The places on an axis that a mark needs. Only x inside the ``window`` counts towards y."""
    if name == "y" and mark["kind"] in _DATA:
        low, high = window
        outside = mark["x"] < (-np.inf if low is None else low)
        outside |= ~(mark["x"] <= (np.inf if high is None else high))
        return [mark[key][~outside | outside.all()] for key in ("y", "low", "high") if key in mark]
    if mark["kind"] == "bars":
        return [mark["x"] + mark["offset"] + side * mark["width"] for side in (-0.6, 0.6)]
    return [mark[key] for key in (name, name + "edges") if key in mark]


def _margin(name: str, kinds: set[str], extent: list[float] | None, log: bool) -> list[float]:
    """Room to leave at each end of an axis, as a share of its length."""
    if "heatmap" in kinds or extent is None:
        return [0, 0]
    if name == "x":
        return [0.03, 0.03] if kinds & {"points", "vline"} and "bars" not in kinds else [0, 0]
    return [0 if end == 0 and not log else 0.05 for end in extent]


def _axis(chart: Sketch, marks: list[Spec], name: str) -> Spec:
    """An axis with the extent of its data, from which `_limits` will choose its ends."""
    log, kinds = chart._log[name], {mark["kind"] for mark in marks}
    reach = [values for mark in marks for values in _reach(mark, name, _given(chart, "x"))]
    if name == "y" and "bars" in kinds and not log:
        reach.append(np.zeros(1))
    extent = _extent(reach)
    data = np.concatenate([[], *(m[name] for m in marks if m["kind"] in (*_DATA, "heatmap"))])
    counts = len(np.unique(data)) > 2 or bool(kinds & {"bars", "heatmap"}) and len(set(data)) > 1
    counts &= (name == "x" or "heatmap" in kinds) and not log
    return {
        "label": chart._labels[name],
        "log": log,
        "whole": bool(counts and (data == np.round(data)).all()),
        "given": _given(chart, name),
        "extent": extent,
        "margin": _margin(name, kinds, extent, log),
    }
