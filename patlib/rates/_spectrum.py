"""Decay times about a stationary state, accurate for slow and fast modes alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from patlib._input.types import Floats

Rates = NDArray[Any]
"""Eigenvalues, real or complex."""

_WIDEST = 1e20  # A mode in the middle of this range of times keeps six digits.

TOO_WIDE = (
    f"the relaxation times span a factor above {_WIDEST:g}, too wide to compute in floating point; "
    "use weaker homophily, or if there is none, follow the flow with pat.integrate"
)


def decay_times(x: Floats, log_spread: Floats, slope: Floats) -> Floats:
    """The M - 1 decay times, slowest first, from log p and `Continuation`'s terms at that state.

    Write a disturbance of p as the second difference of y, which keeps mass and mean; then
    dy/dt = spread - pull. Scaling y by the root of the spread makes the matrix nearly symmetric.
    Rounding hides its small eigenvalues, so those come from its inverse, built separately.
    """
    M = len(x) - 1
    root = log_spread / 2
    k, i = np.arange(1, M)[:, None], np.arange(M + 1)

    def grown(logs: Floats) -> Floats:
        return np.exp(np.minimum(logs, 600))  # Only ever multiplies a term that has underflowed.

    rates = sum(
        weight * slope[:-2, j : j + M - 1] * grown(root[:, None] + root - x[j : j + M - 1])
        for j, weight in enumerate((1, -2, 1))
    )
    # y[k] is a sum over either side of k. The lighter side cancels less.
    below = (np.cumsum(np.exp(x))[1:-1] < 0.5)[:, None]
    to_y = np.maximum(np.where(below, k - i, i - k), 0) * grown(x / 2 - root[:, None])
    rows = np.concatenate([x[1:-1] / 2, [0, 0]])
    balanced = slope * grown(rows[:, None] - x / 2)
    with np.errstate(all="ignore"):
        inverse = to_y @ np.linalg.inv(balanced)[:, :-2] * grown(rows[:-2] - root)
    return np.sort(1 / from_both_ends(np.asarray(rates), inverse).real)[::-1]


def from_both_ends(matrix: Floats, inverse: Floats) -> Rates:
    """The eigenvalues of a matrix: the large ones from itself, and the small from its inverse."""
    if np.isfinite(inverse).all():
        fast, slow = (_by_size(np.linalg.eigvals(each)) for each in (matrix, inverse))
        if abs(slow[-1]) < _WIDEST / abs(fast[-1]):
            slow = slow[::-1]
            is_slow = abs(slow) ** 2 > abs(slow[0] / fast[-1])
            return np.concatenate([1 / slow[is_slow], fast[~is_slow]])
    raise RuntimeError(TOO_WIDE)


def _by_size(values: Rates) -> Rates:
    return values[np.argsort(abs(values))]
