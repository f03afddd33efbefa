"""Random draws for the kernels.

The generator is SFC64, bit for bit the one in NumPy. Its four words are passed in and returned as
a tuple, so that they stay in registers; a call to a NumPy generator would cost more than a whole
encounter.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy import int64, uint64
from numpy.typing import NDArray

from patlib._input.types import Floats
from patlib.simulation._engines.compile import helper, inlined, likely, select

Whole: TypeAlias = Any
"""A machine integer. numba gives it a type by its own rules, which are not those of mypy."""

Stream = tuple[Whole, Whole, Whole, Whole]
Words = NDArray[np.uint64]
"""Where streams are kept between calls: four words for each."""

# log(k!) less Stirling's formula, where the series in `_stirling` is not yet accurate.
_STIRLING = np.array(
    [
        math.lgamma(k + 1) - (k + 0.5) * math.log(k + 1) + k + 1 - math.log(2 * math.pi) / 2
        for k in range(32)
    ]
)


def _ziggurat() -> tuple[Floats, Floats]:
    """The widths and heights of 256 layers of equal area under exp(-x), from the bottom up."""
    widths, area = [_TAIL + 1, _TAIL], (_TAIL + 1) * math.exp(-_TAIL)
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0]), np.exp(-np.array([*widths, 0]))


_TAIL = 7.69711747013104972  # Makes the top layer end at height 1.
_WIDTH, _HEIGHT = _ziggurat()


@inlined
def bits(stream: Stream) -> tuple[Whole, Stream]:
    """64 random bits."""
    a, b, c, counter = stream
    value = a + b + counter
    turned = (c << uint64(24)) | (c >> uint64(40))
    return value, (b ^ (b >> uint64(11)), c + (c << uint64(3)), turned + value, counter + uint64(1))


@inlined
def load(words: Words) -> Stream:
    """The stream kept in an array of four words."""
    return words[0], words[1], words[2], words[3]


@inlined
def save(words: Words, stream: Stream) -> None:
    """Keep a stream in an array of four words."""
    words[0], words[1], words[2], words[3] = stream


@inlined
def uniform(stream: Stream) -> tuple[float, Stream]:
    """A multiple of 2⁻⁵³ in [0, 1)."""
    value, stream = bits(stream)
    return int64(value >> uint64(11)) * 2.0**-53, stream


@inlined
def exponential(stream: Stream) -> tuple[float, Stream]:
    """A waiting time of mean 1, by Marsaglia and Tsang's ziggurat, which seldom takes an exp."""
    waited = 0.0
    while True:
        value, stream = bits(stream)
        layer = int64(value & uint64(255))
        x = int64(value >> uint64(11)) * 2.0**-53 * _WIDTH[layer]
        if likely(x < _WIDTH[layer + 1]):
            return waited + x, stream
        if layer == 0:
            waited += _TAIL  # The tail is the whole again, shifted.
        else:
            u, stream = uniform(stream)
            if _HEIGHT[layer] + u * (_HEIGHT[layer + 1] - _HEIGHT[layer]) < math.exp(-x):
                return waited + x, stream


@inlined
def below(bound: Whole, stream: Stream) -> tuple[Whole, Stream]:
    """One of 0, ..., bound - 1 < 2³², without bias (Lemire's multiply and reject)."""
    bound = uint64(bound)
    while True:
        value, stream = bits(stream)
        product = (value >> uint64(32)) * bound
        rest = product & uint64(0xFFFFFFFF)
        if likely(rest >= bound) or rest >= uint64(1 << 32) % bound:
            return product >> uint64(32), stream


@inlined
def search(cumulative: Floats, first: Whole, size: Whole, u: float) -> Any:
    """The first of ``size`` entries from ``first`` on that exceeds ``u``, as the last one does."""
    first, size = uint64(first), uint64(size)
    while size > uint64(1):
        half = size >> uint64(1)
        first = select(cumulative[first + half - uint64(1)] <= u, first + half, first)
        size -= half
    return first


@helper
def binomial(n: float, yes: float, no: float, stream: Stream) -> tuple[float, Stream]:
    """Successes in ``n`` trials, up to 1e15, with odds of ``yes`` to ``no``.

    numba's own sampler takes ``log(1 - p)``, which is off by a tenth at p = 5e-16 and is zero
    below 5e-17. Odds keep their precision at both ends.
    """
    if n == 0 or yes <= 0:
        return 0.0, stream
    if no <= 0:
        return n, stream
    p = min(yes, no) / (yes + no)
    k, stream = _by_inversion(n, p, stream) if n * p < 10 else _by_rejection(n, p, stream)
    return (k if yes <= no else n - k), stream


@helper
def _by_inversion(n: float, p: float, stream: Stream) -> tuple[float, Stream]:
    while True:
        u, stream = uniform(stream)
        if u < 1 - n * p:  # Less than the chance of no success, and far cheaper to find.
            return 0.0, stream
        k, mass, odds = 0.0, math.exp(n * math.log1p(-p)), p / (1 - p)
        while mass > 0:
            if u < mass:
                return k, stream
            u -= mass
            mass *= odds * (n - k) / (k + 1)
            k += 1


@helper
def _by_rejection(n: float, p: float, stream: Stream) -> tuple[float, Stream]:
    """Hörmann's transformed rejection with a squeeze (BTRS), for n p ≥ 10 and p ≤ 1/2."""
    spread = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    mode = np.floor((n + 1) * p)
    centre = n * p - mode + 0.5  # Measured from the mode, so that a large n costs no digits.
    while True:
        u, stream = uniform(stream)
        v, stream = uniform(stream)
        edge = 0.5 - abs(u - 0.5)
        k = mode + np.floor((2 * a / edge + b) * (u - 0.5) + centre)
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return k, stream
        if 0 <= k <= n:
            height = v * (2.83 + 5.1 / b) * spread / (a / (edge * edge) + b)
            if math.log(height) <= log_mass_ratio(n, p, k, mode):
                return k, stream


@helper
def log_mass_ratio(n: float, p: float, k: float, m: float) -> float:
    """log(P(k) / P(m)) for a binomial, arranged so that no terms of size ``n`` cancel."""
    d = k - m
    return (
        d * math.log(p * (n - k + 1) / ((1 - p) * (k + 1)))
        - (m + 0.5) * math.log1p(d / (m + 1))
        - (n - m + 0.5) * math.log1p(-d / (n - m + 1))
        + (_stirling(m) + _stirling(n - m) - _stirling(k) - _stirling(n - k))
    )


@inlined
def _stirling(k: float) -> float:
    if k < len(_STIRLING):
        return _STIRLING[int(k)]
    x = 1 / (k + 1)
    return x * (1 / 12 - x * x * (1 / 360 - x * x * (1 / 1260 - x * x / 1680)))
