"""Make a widget's data small. `web/packing.js` undoes it."""

import base64
import json
import math
import zlib
from typing import Any

import numpy as np

from patlib._input import checks
from patlib._input.types import ArrayLike

MAX_BYTES = 350_000
"""Most data in one widget of a web page, so that three and their chapter stay under 1.5 MB."""

_SHORT = 64
_LEVELS = 5000


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def compress(data: object) -> str:
    """JSON, deflated, in base 64: text in which no label can be taken for markup."""
    return base64.b64encode(zlib.compress(_json(data).encode(), 9)).decode()


def check_size(size: float, instead: str) -> None:
    """Refuse data that would make a page too heavy."""
    checks.at_most(size, MAX_BYTES, "the widget's data for a web page, in bytes,", instead)


def encode(array: ArrayLike, span: float = math.inf) -> Any:
    """An array to a ten-thousandth of its range, or of ``span`` if that is less.

    A short array is a list, with at least five figures of each value. A long one is counted in
    steps of a power of ten, and stored as repeated differences, which are small on a smooth curve.

    >>> encode(np.array([1 / 3, np.nan, 2e-30]))
    [0.33333, None, 2e-30]
    >>> encode(np.arange(100.0))["counts"][:5]
    [0, 1, 0, 0, 0]
    """
    values = np.asarray(array, dtype=float).ravel()
    known = np.isfinite(values)
    finite = values[known]
    size = float(abs(finite).max(initial=0))
    spread = float(finite.max()) - float(finite.min()) if len(finite) else 0
    span = min(span, spread or size) or 1
    power = math.floor(math.log10(min(max(span, 1e-290), 1e290) / _LEVELS))
    if (finite == np.round(finite)).all() and size < 1e12:
        power = 0
    if len(values) <= _SHORT or not 1e-280 < size < 10.0 ** (power + 14):
        figures = min(17, max(5, math.ceil(math.log10(size or 1)) - power))
        return [float(f"{v:.{figures}g}") if math.isfinite(v) else None for v in values.tolist()]
    differences = [np.round(finite / 10.0**power).astype(np.int64)]
    for _ in range(2):
        differences.append(np.diff(differences[-1], prepend=0))
    order = min(range(3), key=lambda k: np.log1p(abs(differences[k])).sum())
    counts = np.full(len(values), None)
    counts[known] = differences[order].tolist()
    return {"power": power, "order": order, "counts": counts.tolist()}


class Store:
    """The bulky parts of frames, each kept once however many frames use it."""

    def __init__(self) -> None:
        self.items: list[Any] = []
        self.size = 0.0
        """A lower bound on the bytes that the items will take in a page."""
        self._places: dict[str, int] = {}
        self._trial = zlib.compressobj(9)

    def add(self, item: object) -> dict[str, int]:
        """A reference that `web/packing.js` replaces with the item."""
        text = _json(item)
        if text not in self._places:
            self._places[text] = len(self.items)
            self.items.append(item)
            self.size += len(self._trial.compress(text.encode())) * 4 / 3
        return {"stored": self._places[text]}

    def add_frame(self, frame: dict[str, Any]) -> dict[str, Any]:
        """A copy of the frame with references for its arrays. It shares the frame's axes."""
        return {**frame, "panels": [self._panel(panel) for panel in frame["panels"]]}

    def _panel(self, panel: dict[str, Any]) -> dict[str, Any]:
        if "image" in panel:
            return {**panel, "image": self.add(panel["image"])}
        spans = {"z": math.inf}
        for name in "xy":
            # Data far outside the given limits must not coarsen the part that is seen.
            axis = panel[name]
            ends = axis.get("lim") or [
                own if given is None else given
                for given, own in zip(axis["given"], axis["extent"] or (0, 0), strict=True)
            ]
            spans[name] = min(abs(ends[1] - ends[0]) or math.inf, 1 if axis["log"] else math.inf)
        marks = [dict(mark) for mark in panel["marks"]]
        for mark in marks:
            for key, value in mark.items():
                if isinstance(value, np.ndarray):
                    mark[key] = self.add(encode(value, spans.get(key[0], spans["y"])))
                elif isinstance(value, list):
                    mark[key] = self.add(value)
        return {**panel, "marks": marks}
