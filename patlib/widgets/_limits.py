"""Choose the ends of each axis, so that it holds still while the sliders move.

An axis is shared between frames unless that would squash their data into a corner of it.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from patlib._input.types import Floats
from patlib.widgets._sketch import Spec

_LEAST_FILL = {"x": 0.5, "y": 0.2, "z": 0.2}
"""The share of an axis that data must fill to be worth looking at."""
_GOOD_FILL = 0.35
_FULL = 0.999


class _Key(NamedTuple):
    """What is the same for one axis in every frame."""

    panel: int
    name: str
    label: str
    log: bool
    least: float


def _axes(frame: Spec) -> Iterator[tuple[_Key, Spec]]:
    for k, panel in enumerate(frame["panels"]):
        bars = any(mark["kind"] == "bars" for mark in panel.get("marks", ()))
        for name in panel.keys() & {"x", "y", "z"}:
            # Bars and cells are the axis itself, so they always fill it.
            tiled = (name == "x" and bars) or (name != "z" and "z" in panel)
            axis, least = panel[name], _FULL if tiled else _LEAST_FILL[name]
            yield _Key(k, name, axis["label"], axis.get("log", False), least), axis


def _wanted(axis: Spec) -> tuple[float, float]:
    """The ends that this frame would choose alone; NaN if it has no data."""
    low, high = axis["extent"] or (np.nan, np.nan)
    first, last = axis["given"]
    low, high = low if first is None else first, high if last is None else last
    span = max(high - low, 0)
    return low - axis["margin"][0] * span, high + axis["margin"][1] * span


def _set(axis: Spec, low: float, high: float) -> None:
    first, last = axis.pop("given")
    del axis["extent"], axis["margin"]
    low, high = low if first is None else first, high if last is None else last
    if not high - low > 1e-9 * max(abs(low), abs(high), 1e-280):  # One value, or none.
        centre = next((v for v in (first, last, low, high) if v is not None and np.isfinite(v)), 0)
        room = 1 if axis.get("log") else abs(centre) / 10 or 1
        low = centre - room if first is None else first
        high = centre + room if last is None else last
    axis["lim"] = [float(low), float(high)]


def share(frames: list[Spec], shape: tuple[int, ...]) -> None:
    """Set the limits of a grid of frames, sharing each axis along as many controls as it can."""
    found: dict[_Key, dict[int, Spec]] = {}
    for index, frame in enumerate(frames):
        for key, axis in _axes(frame):
            found.setdefault(key, {})[index] = axis
    for key, axes in found.items():
        ends = np.full((2, len(frames)), np.nan)
        ends[:, list(axes)] = np.transpose([_wanted(axis) for axis in axes.values()])
        low, high = _widest(ends[0].reshape(shape), ends[1].reshape(shape), key.least)
        for index, axis in axes.items():
            _set(axis, low.flat[index], high.flat[index])


def _widest(low: Floats, high: Floats, least: float) -> tuple[Floats, Floats]:
    """Share along many controls if the data still fill the axis well; else along a long one."""
    controls = sorted(range(low.ndim), key=lambda k: -low.shape[k])
    sets = [along for size in range(low.ndim, 0, -1) for along in combinations(controls, size)]
    tries = [(along, max(least, _GOOD_FILL), 0.1) for along in sets if controls[0] in along]
    tries += [(along, least, 0.25) for along in sorted(sets, key=len)]
    for along, fill, exceptions in tries:
        floor = np.broadcast_to(np.fmin.reduce(low, along, keepdims=True), low.shape)
        ceiling = np.broadcast_to(np.fmax.reduce(high, along, keepdims=True), low.shape)
        squashed = high - low < fill * (ceiling - floor)
        if squashed.sum() <= (0 if least == _FULL else exceptions) * np.isfinite(low).sum():
            return floor, ceiling
    return low, high


class Follower:
    """Sets the limits of frames that arrive one at a time: an axis grows, and seldom shrinks."""

    def __init__(self) -> None:
        self._held: dict[_Key, tuple[float, float]] = {}

    def follow(self, frame: Spec) -> None:
        held, self._held = self._held, {}
        for key, axis in _axes(frame):
            low, high = _wanted(axis)
            before = held.get(key, (low, high))
            floor, ceiling = np.fmin(low, before[0]), np.fmax(high, before[1])
            # Leave room to grow, or an axis would creep at every step of a slider.
            spare = 0.25 * (ceiling - floor) if key.name == "y" and key.least != _FULL else 0
            if not high - low < key.least * (ceiling - floor):
                low = floor - spare * (low < before[0] and low != 0)
                high = ceiling + spare * (high > before[1] and high != 0)
            self._held[key] = low, high
            _set(axis, low, high)
