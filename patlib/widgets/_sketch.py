"""Describe a chart as data, for `patlib.explore` to draw in a web page."""

import re
from collections.abc import Iterable, Iterator, MappingView, Sequence, Sized
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self, TypeAlias, cast

import numpy as np

from patlib import colours
from patlib._input import checks
from patlib._input.types import ArrayLike, ColorType, Floats

Numbers: TypeAlias = ArrayLike | Iterable[float]
Along: TypeAlias = Numbers | Iterable[str]
"""Places along x, as numbers or as names."""
Limits: TypeAlias = tuple[float | None, float | None]
Paint: TypeAlias = ColorType | Iterable[ColorType]
Spec: TypeAlias = dict[str, Any]
"""A part of a chart once it is laid out, in the form that the page reads."""

_DATA_LATER = 'pass the data to a method, as in Chart(x="time", y="BC").line(t, bc)'
MAX_VALUES = 1_000_000
"""Most values in one curve or heat map."""


@dataclass(frozen=True, eq=False)
class Mark:
    """One layer of a chart. A heat map's label is that of its colour bar."""

    kind: str
    x: Floats | None = None
    y: Floats | None = None
    label: str | None = None
    color: str | list[str] | None = None
    dashed: bool = False
    error: Floats | None = None
    z: Floats | None = None


class Sketch:
    """What a `Chart` holds. It does not know how to show itself."""

    def __init__(
        self,
        x: str = "",
        y: str = "",
        title: str = "",
        xlim: Limits | None = None,
        ylim: Limits | None = None,
        xlog: bool = False,
        ylog: bool = False,
    ) -> None:
        for name, label in (("x", x), ("y", y), ("title", title)):
            checks.kind(name, label, str, "a label", _DATA_LATER)
        self._title = title
        self._labels = {"x": x, "y": y}
        self._log = {"x": bool(xlog), "y": bool(ylog)}
        self._limits = {"x": _limits("xlim", xlim, xlog), "y": _limits("ylim", ylim, ylog)}
        self._names: list[str] = []
        self._marks: list[Mark] = []
        self._readouts: dict[str, Any] = {}

    def bars(
        self, x: Along, y: Numbers, label: str | None = None, color: Paint | None = None
    ) -> Self:
        """Add bars of height ``y`` at the numbers or names ``x``.

        They are coloured from against to for, unless ``color`` gives one colour or one for each.
        Further sets of bars stand beside the first.
        """
        x, y = self._pairs(x, y)
        if color is None and not any(mark.kind == "bars" for mark in self._marks):
            places = np.linspace(0, 1, len(x)) if len(x) != 1 else [0.5]
            color = [colours.opinion(a) for a in places]
        return self._add(Mark("bars", x, y, _text(label), _paint(color, len(x))))

    def line(
        self,
        x: Along,
        y: Numbers,
        label: str | None = None,
        color: ColorType | None = None,
        dashed: bool = False,
    ) -> Self:
        """Add a curve. One with a ``label`` appears in the legend."""
        x, y = self._pairs(x, y)
        paint = None if color is None else _colour(color)
        return self._add(Mark("line", x, y, _text(label), paint, dashed=bool(dashed)))

    def points(
        self,
        x: Along,
        y: Numbers,
        label: str | None = None,
        color: Paint | None = None,
        error: Numbers | None = None,
    ) -> Self:
        """Add dots, with error bars that reach ``error`` above and below each."""
        x, y = self._pairs(x, y)
        if error is not None:
            error = _numbers("error", error)
            if len(error) not in (1, len(y)) or (error < 0).any():
                raise ValueError(
                    f"error must be one half-length or {len(y)} of them, none negative, "
                    f"got {checks.show(error.tolist())}"
                )
            error = np.broadcast_to(error, y.shape)
        return self._add(Mark("points", x, y, _text(label), _paint(color, len(x)), error=error))

    def vline(self, x: float, label: str | None = None) -> Self:
        """Mark one value of x with an upright line."""
        return self._add(Mark("vline", x=_single("x", x), label=_text(label)))

    def hline(self, y: float, label: str | None = None) -> Self:
        """Mark one value of y with a level line."""
        return self._add(Mark("hline", y=_single("y", y), label=_text(label)))

    def heatmap(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, label: str = "") -> Self:
        """Add cells centred on ``x`` and ``y``, coloured by ``z`` of shape ``(len(y), len(x))``.

        ``label`` names the colour bar.
        """
        if any(mark.kind == "heatmap" for mark in self._marks):
            raise ValueError("a chart holds one heat map; return a list of charts for more")
        x, y, z = checks.vector("x", x), checks.vector("y", y), _numbers("z", z, ndim=2)
        if z.shape != (len(y), len(x)):
            hint = "; pass z.T" if z.shape == (len(x), len(y)) else ""
            raise ValueError(
                f"z must have shape (len(y), len(x)) = {(len(y), len(x))}, got {z.shape}{hint}"
            )
        for name, centres in (("x", x), ("y", y)):
            if len(np.unique(centres)) < len(centres):
                raise ValueError(f"{name} must name each cell once, but it repeats a value")
            if self._log[name] and centres.min() <= 0:
                raise ValueError(
                    f"{name} must be positive on a logarithmic axis, got {centres.min():g}; "
                    "leave that cell out"
                )
        z = z[np.ix_(np.argsort(y), np.argsort(x))]
        return self._add(Mark("heatmap", np.sort(x), np.sort(y), _text(label), z=z))

    def readout(self, /, **values: Any) -> Self:
        """Show named numbers or words. For a name with spaces, pass ``**{"any text": value}``."""
        self._readouts.update(values)
        return self

    def _add(self, mark: Mark) -> Self:
        self._marks.append(mark)
        return self

    def _pairs(self, x: Any, y: Numbers) -> tuple[Floats, Floats]:
        """Matching x and y. Names along x take the places 0, 1, ... in order of appearance."""
        x, names = list(x) if isinstance(x, Iterator) else x, self._names
        named = isinstance(x, Sized) and getattr(x, "ndim", 1) == 1 and not isinstance(x, str)
        if named and len(x) and all(isinstance(name, str) for name in x):
            names = list(dict.fromkeys([*names, *map(str, x)]))
            x = [names.index(name) for name in x]
        x, y = _numbers("x", x), _numbers("y", y)
        if len(x) != len(y):
            raise ValueError(f"x and y must have the same length, got {len(x)} and {len(y)}")
        self._names = names
        return x, y

    def __repr__(self) -> str:
        parts = list(dict.fromkeys(mark.kind for mark in self._marks))
        if count := len(self._readouts):
            parts.append(f"{count} read-out{'s' * (count > 1)}")
        return f"Chart({', '.join(parts)})"


def _numbers(name: str, values: Any, ndim: int = 1) -> Floats:
    """A fresh array of floats. Unlike `checks.vector` it may be empty or have gaps, as NaN."""
    if isinstance(values, Iterator | MappingView):
        values = list(islice(cast(Any, values), MAX_VALUES + 1))
    size = len(values) if isinstance(values, Sequence) else np.size(values)
    checks.at_most(size, MAX_VALUES, f"the size of {name}", "draw every tenth value: [::10]")
    try:
        if np.asarray(values).dtype.kind not in "biufO" or values is None:
            raise TypeError
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{name} must be a list of numbers, got {checks.show(values)}") from None
    if array.ndim != ndim:
        wanted = "a flat list; add one curve at a time" if ndim == 1 else "a table of numbers"
        raise ValueError(f"{name} has shape {array.shape}, but must be {wanted}")
    array[abs(array) > 1e300] = np.nan  # No axis can span what has all but overflowed.
    return array


def _single(name: str, value: float) -> Floats:
    array = _numbers(name, value)
    if len(array) != 1:
        raise ValueError(f"{name} must be one number, got {len(array)}; add one line at a time")
    return array


def _limits(name: str, ends: object, log: bool) -> Limits:
    if ends is None:
        return None, None
    if not isinstance(ends, tuple | list | np.ndarray) or len(ends) != 2:
        raise TypeError(f"{name} must be a pair (low, high), got {checks.show(ends)}")
    low, high = (None if end is None else checks.real(name, end, -np.inf) for end in ends)
    if low is not None and high is not None and low >= high:
        raise ValueError(f"{name} must run from low to high, got ({low:g}, {high:g})")
    if log and any(end is not None and end <= 0 for end in (low, high)):
        raise ValueError(f"{name} must be positive on a logarithmic axis, got {(low, high)}")
    return low, high


def _text(label: object) -> str | None:
    return None if label is None else str(label)


def _colour(color: Any) -> str:
    if isinstance(color, str) and re.fullmatch("#[0-9a-fA-F]{6}", color):
        return color.lower()
    from matplotlib.colors import is_color_like, to_hex

    if not is_color_like(color):
        raise ValueError(
            f'color must be a colour such as "purple" or pat.colours.INK, got {checks.show(color)}'
        )
    return to_hex(color, keep_alpha=True).removesuffix("ff")


def _paint(color: Any, count: int) -> str | list[str] | None:
    """One colour, or one for each of ``count`` bars or dots."""
    if color is None:
        return None
    if not np.iterable(color) or isinstance(color, str):
        return _colour(color)
    each = list(color)
    if each and not np.iterable(each[-1]):  # It ends in blue or in an opacity.
        return _colour(color)
    if len(each) != count:
        raise ValueError(f"color must be one colour or {count} of them, got {len(each)}")
    return [_colour(one) for one in each]
