"""Read a user's function on a grid, whether it was written for arrays or for single numbers."""

import inspect
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from patlib._input import chances, checks
from patlib._input.doubts import warn
from patlib._input.snapshots import Snapshot
from patlib._input.types import Floats, Ints

_DOUBTFUL_READINGS = 5000  # Of a function that holds dice, which may matter only now and then.
_CHECKED = 2048  # Points at which a reading is confirmed, which is all of them up to M = 44.
_PROBES = [np.arange(0.5, 200) / 200, np.arange(200) * 0.6180339887 % 1]  # Spread over a square.

_TWO_WAYS = (
    "gives other values for an array than for single numbers, and those for the array are used; if "
    "it was written for single numbers, pass it through np.vectorize(function, otypes=[float])"
)
_BY_CHANCE = (
    "gives other values when it is called again, as if it drew random numbers. It is read once, so "
    "one draw would stand for every encounter: return the chance of each outcome, and leave the "
    "drawing to the simulation"
)


def name_of(function: object) -> str:
    """A short name for a repr."""
    if hasattr(function, "__name__"):
        return str(function.__name__)
    return repr(function) if _is_ours(function) else type(function).__name__


class Kept:
    """A user's function as it was when a model was made.

    ``values`` is its first reading, on the grid of the shares given. A function of two shares is a
    rule, and gives two tables; any other gives a probability.
    """

    _between: Floats | None = None  # A reading off the grid, if it can still be changed.

    def __init__(self, name: str, function: Callable[..., object], **grid: Floats) -> None:
        snapshot = Snapshot(function)
        self._name, self._grid, self._original, self._copy = name, grid, function, snapshot.function
        self.values = _read(name, function, _DOUBTFUL_READINGS if snapshot.may_draw else 1, grid)
        if snapshot.homes:
            self._between = self._probe()

    def at(self, **points: Floats) -> Floats:
        """The values at other points, as long as it still gives those that it first gave."""
        if all(np.array_equal(points[key], self._grid[key]) for key in points):
            return self.values.copy()
        if not _is_ours(self._copy) and (
            _differ(self.values, _read(self._name, self._copy, 1, self._grid))
            or (self._between is not None and _differ(self._between, self._probe()))
        ):
            raise ValueError(
                f"{self._name} no longer gives the values that it gave when the model was made, so "
                "something that it reads has changed since; make the model again"
            )
        return _read(self._name, self._copy, 1, points)

    def __getstate__(self) -> dict[str, object]:
        """A function that can be imported is stored by name, which any version of Python opens."""
        f = self._original
        named = inspect.isfunction(f) and f.__module__ != "__main__" and "<" not in f.__qualname__
        if not named or _is_ours(f):
            return vars(self)
        between = self._probe() if self._between is None else self._between
        return vars(self) | {"_copy": f, "_between": between}

    def _probe(self) -> Floats:
        arrays = _PROBES[: len(self._grid)]
        values = _at_once(self._copy, len(arrays) == 2, arrays)
        return _tried(self._copy, arrays, seconds=0.1) if values is None else values


def _read(name: str, function: Callable[..., Any], readings: int, at: dict[str, Floats]) -> Floats:
    """The checked chances at some points; for a rule, at each pair of them."""
    if len(at) == 1:
        return chances.require_probabilities(name, _tabulate(name, function, readings, at), **at)
    a, b = np.meshgrid(at["a"], at["b"], indexing="ij")
    moves = _tabulate(name, function, readings, {"a": a, "b": b})
    chances.require_steps(name, moves[0], moves[1], **at)
    return moves


def _tabulate(
    name: str, function: Callable[..., Any], readings: int, at: dict[str, Floats]
) -> Floats:
    """``function`` at each point of arrays of one shape, confirmed by so many more readings."""
    arrays, pair = list(at.values()), len(at) == 2
    shape, size = arrays[0].shape, arrays[0].size

    def singly(places: Ints) -> Floats:
        points = zip(*(x.ravel()[places].tolist() for x in arrays), strict=True)
        values = np.empty((1 + pair, len(places)))
        for k, point in enumerate(points):
            values[:, k] = _at_point(name, function, pair, dict(zip(at, point, strict=True)))
        return values

    values = _at_once(function, pair, arrays)
    if values is None or not _is_ours(function):
        some = np.random.default_rng(0).choice(size, min(size, _CHECKED), replace=False)
        if values is not None and (
            _holds_singly(function, arrays, values, some) or _excused(name, _TWO_WAYS)
        ):
            steady = _repeats(values, lambda: _at_once(function, pair, arrays), readings)
        else:
            values = singly(np.arange(size))
            steady = _repeats(values[:, some], lambda: singly(some), readings)
        if not steady and not _excused(name, _BY_CHANCE):
            raise ValueError(f"{name} {_BY_CHANCE}")
    return values.reshape((2, *shape) if pair else shape)


def _repeats(first: Floats, read: Callable[[], Floats | None], readings: int) -> bool:
    """Whether more readings, for up to a second, all give the first."""
    deadline = time.process_time() + 1
    for _ in range(readings):
        if (again := read()) is None or _differ(again, first):
            return False
        if time.process_time() > deadline:
            break
    return True


def _at_once(function: Callable[..., Any], pair: bool, arrays: list[Floats]) -> Floats | None:
    """The values from a single call; None if the function is not fit for arrays."""
    try:
        with np.errstate(all="ignore"):
            result = function(*(x.copy() for x in arrays))
        if pair and not (isinstance(result, tuple | list) and len(result) == 2):
            return None
        parts = [np.asarray(part) for part in (result if pair else [result])]
    except Exception:  # Written for single numbers. A real fault raises again there.
        return None
    if any(part.shape != arrays[0].shape or part.dtype.kind not in "biuf" for part in parts):
        return None
    return np.array(parts, dtype=float).reshape(len(parts), -1)


def _holds_singly(
    function: Callable[..., Any], arrays: list[Floats], values: Floats, places: Ints
) -> bool:
    """Whether single numbers give the same values as the arrays did.

    ``np.max([a, b])`` and ``(a > 0.5) + (b > 0.5)`` take arrays without complaint, and mean
    something else by them.
    """
    return not _differ(_tried(function, [x.ravel()[places] for x in arrays]), values[:, places])


def _tried(function: Callable[..., Any], arrays: list[Floats], seconds: float = np.inf) -> Floats:
    """The values at single points; NaN where it fails, or once it has taken so many seconds."""
    values, deadline = np.full(np.shape(arrays), np.nan), time.process_time() + seconds
    with np.errstate(all="ignore"):
        for k, point in enumerate(np.transpose(arrays).tolist()):
            with suppress(Exception):  # It may be written for arrays only, or for the grid.
                values[:, k] = np.ravel(function(*point))
            if time.process_time() > deadline:
                break
    return values


def _differ(these: Floats, those: Floats) -> bool:
    with np.errstate(invalid="ignore"):
        return bool((abs(these - those) > 1e-9 * abs(these)).any())


def _excused(name: str, fault: str) -> bool:
    """A homophily's first reading is taken as it came, so there a fault only warns."""
    if name == "homophily":
        warn(f"{name} {fault}")
    return name == "homophily"


def _is_ours(function: object) -> bool:
    return getattr(function, "__module__", None) == "patlib.rules"


def _at_point(name: str, function: Callable[..., Any], pair: bool, at: dict[str, float]) -> Any:
    try:
        value = function(*at.values())
    except Exception as error:
        raise ValueError(f"{name} fails at {chances.place(**at)}: {error!r}") from error
    listed = isinstance(value, tuple | list) or np.ndim(value) == 1
    parts = value if pair and listed else [value]
    if len(parts) != 1 + pair or not all(map(_is_number, parts)):
        wanted = "two numbers, the chances of gaining and of losing" if pair else "one number"
        raise TypeError(
            f"{name} must return {wanted}, but at {chances.place(**at)} it returns "
            f"{checks.show(value)}"
        )
    return parts


def _is_number(value: Any) -> bool:
    if isinstance(value, float | int):
        return True
    return np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf"
