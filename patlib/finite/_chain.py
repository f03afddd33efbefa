"""The Markov chain on the counts ``(n_0, ..., n_M)`` of a well-mixed group.

A *level* is the set of states with the same total of positive arguments. Every change of one
agent moves the chain to the level above or the level below.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from patlib._checks import Floats
from patlib.model import Model

Counts = NDArray[np.int64]


def is_frozen(model: Model, counts: Counts) -> bool:
    """Whether no agent can change, whoever it meets."""
    held = np.flatnonzero(counts)
    h = model.h_by_gap
    # Two agents in the same state can change each other, unless it is an extreme one.
    if h[0] > 0 and (counts[1:-1] > 1).any():
        return False
    return not any(h[held[k + 1 :] - i].any() for k, i in enumerate(held))


def widths(n: int, M: int) -> Floats:
    """The number of states on each level: the coefficients of a Gaussian binomial."""
    few, many = sorted((n, M))
    width = np.zeros(n * M + 1)
    width[0] = 1
    for k in range(1, few + 1):  # Multiply by (1 - q^(many + k)) / (1 - q^k).
        width[many + k :] -= width[: -(many + k)].copy()
        for offset in range(k):
            width[offset::k] = width[offset::k].cumsum()
    return width


@dataclass(frozen=True)
class Level:
    """The states of one level, one to a row, and where their next change takes them."""

    states: Counts
    rate: Floats
    """Changes per unit of time in each state; 0 if it is frozen."""
    up: csr_array
    """The probability that the next change leads to each state of the level above."""
    down: csr_array
    """The same for the level below."""


def levels(model: Model, n: int) -> Iterator[Level]:
    """Yield the levels from the bottom up, holding two at a time."""
    M = model.M
    # In the combinatorial number system, moving one agent from i to i + 1 raises a state's rank
    # by stride[i, c], where c agents hold more than i positive arguments.
    stride = np.ones((M, n + 1), dtype=np.int64)
    for k in range(M - 2, -1, -1):
        stride[k] = stride[k + 1].cumsum()

    states = np.zeros((1, M + 1), dtype=np.int64)
    states[0, 0] = n
    rank = np.zeros(1, dtype=np.int64)
    source = target = left = np.zeros(0, dtype=np.int64)  # The links from the level below.
    below = 0
    while len(states):
        row, i = np.nonzero(states[:, :M])
        higher = n - states.cumsum(axis=1)[row, i]
        rank, first, column = np.unique(
            rank[row] + stride[i, higher], return_index=True, return_inverse=True
        )
        ups = _rates(model.up, states, row, i) / (n - 1)
        downs = _rates(model.down, states, target, left + 1) / (n - 1)
        size = len(states)
        rate = (np.bincount(row, ups, size) + np.bincount(target, downs, size)).astype(float)
        total = np.where(rate > 0, rate, 1)
        yield Level(
            states,
            rate,
            csr_array((ups / total[row], (row, column)), shape=(size, len(rank))),
            csr_array((downs / total[target], (target, source)), shape=(size, below)),
        )
        states = states[row[first]]
        states[np.arange(len(rank)), i[first]] -= 1
        states[np.arange(len(rank)), i[first] + 1] += 1
        source, target, left, below = row, column, i, size


def _rates(table: Floats, states: Counts, row: Counts, i: Counts) -> Floats:
    """``n_i`` times the sum of ``table[i, j]`` over an agent's partners, for these rows."""
    partners = states[row]
    partners[np.arange(len(row)), i] -= 1  # Subtracting afterwards would cancel the small rates.
    return states[row, i] * np.einsum("kj,kj->k", partners, table[i])
