"""The paper's longer formulas, as printed.

Those for M = 3 and M = 4 take SymPy's symbols too, with A = 2**alpha and B = 3**alpha.
"""

import math
from typing import TypeVar

import numpy as np

from patlib._input.types import Floats

Value = TypeVar("Value", float, Floats)


def homophily(a: Value, b: Value, alpha: float) -> Value:
    """Eq. (2)."""
    return (1 - abs(a - b)) ** alpha


def gaussian(x: Floats, M: int, mu: float) -> Floats:
    """Eq. (8)."""
    q = 1 - mu
    return math.sqrt(M / (2 * math.pi * mu * q)) * np.exp(-M * (x - mu) ** 2 / (2 * mu * q))


def tail_weight(M: int, mu: float) -> float:
    """Eq. (9). With 1 - mu for mu, it is Eq. (10)."""
    q = 1 - mu
    return math.sqrt(q / (2 * math.pi * mu * M)) * math.exp(-mu * M / (2 * q))


def drift(x: Floats, f: Floats, M: float, alpha: float) -> Floats:
    """Eq. (20), for the masses ``f`` at evenly spaced points from 0 to 1."""
    x, y = x[..., None], np.linspace(0, 1, len(f))
    return (1 + 1 / M) * (homophily(x, y, alpha) * (y - x)) @ f


def diffusion(x: Floats, f: Floats, M: float, alpha: float) -> Floats:
    """Eq. (21), with the arguments of `drift`."""
    x, y = x[..., None], np.linspace(0, 1, len(f))
    return (homophily(x, y, alpha) * (y + x - 2 * x * y)) @ f / (2 * M)


def point_mass(g_at_end: Floats, M: int) -> Floats:
    """The second line of Eq. (28)."""
    return g_at_end / (2 * (M + 1))


def m3_level(A: float, B: float) -> float:
    """The constant c below Eq. (13)."""
    return 3 / (A + 6 + 2 * B)


def m3_symmetric(p1: float, A: float, B: float) -> float:
    """Eq. (13)."""
    return p1 / (3 * B) * (1 - p1 / m3_level(A, B))


def m3_general(p0: float, p1: float, mu: float, A: float, B: float) -> tuple[float, float]:
    """Eqs. (14) and (15)."""
    return (
        (2 * B - 2 * A) / (9 * B) * p1**2
        + (A * (1 - mu) - (A - 4) * p0) / (3 * B) * p1
        + 2 * p0 * (-1 + mu + p0) / B,
        2 * (2 * B + A - 3) / (9 * B) * p1**2
        + ((8 * B + A) * (mu - 1 + p0) + 4 - 6 * mu - 12 * p0) / (3 * B) * p1
        + 2 * (1 - mu + (2 / B - 1) * p0) * (1 - mu - p0),
    )


def m3_critical_mu(A: float, B: float) -> float:
    """Eq. (16)."""
    above = 4 * B**3 + (A - 6) ** 2 - B * (A - 6) * (4 + A)
    return above / (4 * B**3 + 6 * (A - 6) ** 2 - B * (A**2 - 36))


def m4_symmetric(p0: float, p1: float, A: float, B: float) -> tuple[float, float]:
    """Eqs. (17) and (18)."""
    return (
        A**2 * (A - 4 * B + 3 * A**2) * p1**2
        + 8 * A**3 * (2 * p0 - 1) * p0
        + 2 * A**2 * (B + (-6 + 8 * A - 2 * B) * p0) * p1,
        5 * A * (A - 1) * p1**2
        + 8 * A * (-A + (2 * A - 2) * p0) * p1
        + 2 * A * (2 * p0 - 1) * (-A + (2 * A - 4) * p0),
    )


def rate_equations(p: Floats, alpha: float) -> list[float]:
    """Eq. (4), term by term."""
    M = len(p) - 1

    def meetings(i: int, losing: bool) -> float:
        if not 0 <= i <= M:
            return 0
        return p[i] * sum(
            p[j] * homophily(i / M, j / M, alpha) * (i * (M - j) if losing else (M - i) * j) / M**2
            for j in range(M + 1)
        )

    return [
        meetings(i + 1, True) + meetings(i - 1, False) - meetings(i, True) - meetings(i, False)
        for i in range(M + 1)
    ]
