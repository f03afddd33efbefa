"""Compare a student's result with the right one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class Wrong(Exception):
    """An answer is not right. The message is the hint that the student reads."""


def expect(got: Any, wanted: ArrayLike, case: str, *, tolerance: float = 1e-8) -> None:
    """Raise `Wrong` unless ``got`` is within ``tolerance`` of ``wanted``.

    ``case`` says what was tried, as in ``"for M = 5"``.
    """
    if got is None or got is Ellipsis:
        raise Wrong("your answer gives no value. Fill in the missing part and run the cell again.")
    got, wanted = np.asarray(got, dtype=float), np.asarray(wanted, dtype=float)
    if got.shape != wanted.shape:
        raise Wrong(f"{case} your result has shape {got.shape}, but should have {wanted.shape}.")
    if not np.allclose(got, wanted, rtol=0, atol=tolerance):
        with np.printoptions(precision=4, threshold=12):
            ours, theirs = np.array2string(wanted), np.array2string(got)
        raise Wrong(f"{case} you get {theirs}, but the right value is {ours}.")
