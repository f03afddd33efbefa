"""Solve ``x = back @ x + right``, where ``back`` holds the chances of returning to a level.

``leaving`` is what each row of ``back`` lacks of 1, known without a subtraction.
"""

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from patlib._input.types import Floats

_COLUMNS_AT_ONCE = 500


def by_factors(back: Floats, right: Floats, leaving: Floats) -> Floats:
    """The quick way, in pieces short enough for an interrupt to land.

    It suits the paper's rule, under which a change is as likely to go up as down, so that a level
    is soon left and no pivot is small.
    """
    # The transpose is diagonally dominant by columns, so LAPACK swaps no rows and mixes no signs.
    factors = lu_factor((np.eye(len(back)) - back).T, overwrite_a=True, check_finite=False)
    for first in range(0, right.shape[1], _COLUMNS_AT_ONCE):
        piece = right[:, first : first + _COLUMNS_AT_ONCE]
        piece[:] = lu_solve(factors, piece, trans=1, check_finite=False)
    return right


def by_halves(back: Floats, right: Floats, leaving: Floats) -> Floats:
    """The way that never subtracts (Grassmann, Taksar and Heyman's), for any rule.

    It keeps its digits even if the chain returns 1e100 times before it leaves.
    """
    with np.errstate(all="ignore"):  # The caller looks for an overflow.
        if len(back) <= 1:
            return right / leaving[:, None]
        k, rest = len(back) // 2, len(back) - len(back) // 2
        across = back[:k, k:]
        sides = np.column_stack([across, leaving[:k], right[:k]])
        first = by_halves(back[:k, :k], sides, leaving[:k] + across.sum(axis=1))
        via = back[k:, :k] @ first
        second = by_halves(
            back[k:, k:] + via[:, :rest], right[k:] + via[:, rest + 1 :], leaving[k:] + via[:, rest]
        )
        return np.vstack([first[:, :rest] @ second + first[:, rest + 1 :], second])
