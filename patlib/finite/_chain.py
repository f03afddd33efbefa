"""The Markov chain on the counts ``(n_0, ..., n_M)`` of a well-mixed group.

A *level* is the set of states with the same total of positive arguments. Every change of one
agent moves the chain to the level above or the level below.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from patlib._core.tables import Tables
from patlib._input import checks
from patlib._input.types import Floats, Ints, Mask

MAX_STATES = 2_000_000
MAX_WORK = 1e12
"""Most floating-point operations, fill-in included."""
MAX_WIDTH = 2500
"""Most states on a level. Its dense block takes 50 MB and is factorised in one call."""


def is_frozen(tables: Tables, counts: Ints) -> bool:
    """Whether no agent can change, whoever it meets."""
    held = np.flatnonzero(counts)
    partners = counts[held] > np.eye(len(held))  # Nobody is their own speaker.
    return not ((tables.up + tables.down)[np.ix_(held, held)] * partners).any()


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

    states: Ints
    rate: Floats
    """Changes per unit of time in each state; 0 if it is frozen."""
    up: csr_array
    """The probability that the next change leads to each state of the level above."""
    down: csr_array
    """The same for the level below."""

    def flipped(self) -> "Level":
        """The level as a sweep from the top meets it."""
        return Level(self.states, self.rate, self.down, self.up)


def levels(tables: Tables, n: int) -> Iterator[Level]:
    """Yield the levels from the bottom up, holding two at a time."""
    M = len(tables) - 1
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
        ups = _rates(tables.up, states, row, i) / (n - 1)
        downs = _rates(tables.down, states, target, left + 1) / (n - 1)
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


def whole(chain: list[Level]) -> csr_array:
    """Where the next change leads, for all states at once, in the order of the levels."""
    firsts = np.cumsum([0, *(len(level.states) for level in chain)])
    parts = [
        (block.data, block.row + firsts[s], block.col + firsts[s + step])
        for s, level in enumerate(chain)
        for block, step in ((level.up.tocoo(), 1), (level.down.tocoo(), -1))
    ]
    chances, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    matrix = csr_array((chances, (rows, columns)), shape=(firsts[-1], firsts[-1]))
    matrix.eliminate_zeros()
    return matrix


def endings(matrix: csr_array) -> Ints:
    """A label for each set of states that the chain roams and never leaves; -1 for other states."""
    labels = connected_components(matrix, connection="strong")[1]
    rows, columns = matrix.nonzero()
    return np.where(np.isin(labels, labels[rows[labels[rows] != labels[columns]]]), -1, labels)


def within(chain: list[Level], kept: Mask) -> list[Level]:
    """The chain on a set of states that it cannot leave. Some levels may be left empty."""
    none = np.zeros(0, dtype=np.intp)
    firsts = np.cumsum([len(level.states) for level in chain])[:-1]
    own = [*map(np.flatnonzero, np.split(kept, firsts)), none]
    return [
        Level(
            level.states[own[s]],
            level.rate[own[s]],
            level.up[own[s]][:, own[s + 1]],
            level.down[own[s]][:, own[s - 1]],
        )
        for s, level in enumerate(chain)
    ]


def work(M: int, n: int, last: int, per_ending: int, instead: str) -> Floats:
    """The operations needed to reach each level up to ``last``; refuse a chain too large.

    The chain can freeze on one level in ``per_ending``.
    """
    n_states = math.comb(n + M, M)
    instead = f"take fewer agents or arguments, or sample runs with {instead}"
    chain = f"the exact chain for n = {n:,} and M = {M}"
    checks.at_most(n_states, MAX_STATES, f"the number of states of {chain}", instead)
    width = widths(n, M)[: last + 1]
    columns = width + 3 + np.arange(last + 1) / per_ending
    # The last two terms price the building of a level, and Python's overhead for it.
    links = width * min(n, M)
    total = np.cumsum(width**2 * (2 * width / 3 + 2 * columns) + 200 * links * (M + columns) + 1e7)
    if total[-1] > MAX_WORK or width.max() > MAX_WIDTH:
        raise ValueError(
            f"{chain} has {n_states:,} states, up to {width.max():,.0f} of them with the same "
            f"mean, and would take {total[-1]:.1e} operations; the limits are {MAX_WIDTH:,} and "
            f"{MAX_WORK:.0e}, so {instead}"
        )
    return total


def _rates(table: Floats, states: Ints, row: Ints, i: Ints) -> Floats:
    """``n_i`` times the sum of ``table[i, j]`` over an agent's partners, for these rows."""
    partners = states[row]
    partners[np.arange(len(row)), i] -= 1  # Subtracting afterwards would cancel the small rates.
    return states[row, i] * np.einsum("kj,kj->k", partners, table[i])
