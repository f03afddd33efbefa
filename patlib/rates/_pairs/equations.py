"""The pair approximation: the rate equations of a large random graph with k neighbours to a node.

It follows q[i, j], the share of links from an agent in state i to one in state j. That agent hears
j one time in k. Otherwise it hears another neighbour, who is taken to be in state l with the chance
q[i, l] / p[i], whatever j is. So it steps up at the rate::

    up[i, j] / k + (1 - 1 / k) * sum over l of up[i, l] q[i, l] / p[i]

and likewise down, and so does the other end. Noise is the same in every column of ``up``, so it
comes out at its full rate. The groups of a mixture are scattered over the nodes at random.
"""

import math
import numbers
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from patlib._core.tables import ROUNDING, Tables, same
from patlib._input import checks
from patlib._input.types import Floats, Ints, Mask
from patlib._running.stepping import Stiff, require_accuracy, without_noise

MAX_STATES = 61
"""The unknowns are the pairs of states, and the Jacobian is dense."""

MAX_TIME = 1e9
"""Faint attractions are not kept apart from rounding here, as *pull = spread* keeps them."""

Twins = Ints | None

_RTOL, _ATOL = 1e-10, 1e-20


class Ending(NamedTuple):
    """What a flow needs in order to go on."""

    degree: float
    q: Floats


def degree_of(degree: object, tables: Tables) -> float | None:
    """The checked keyword; None for a well-mixed population."""
    if degree is None or (isinstance(degree, numbers.Real) and degree == math.inf):
        return None
    degree = checks.real("degree", degree, low=1)
    what = "with degree, the number of states, M + 1 for each group,"
    checks.at_most(len(tables), MAX_STATES, what, "use pat.simulate with a graph")
    return degree


class Pairs(Stiff):
    """The equations for the ``held`` states, from which no step leads to any other.

    An unknown is the total share of a class of links that stay alike: (i, j) with (j, i), and with
    their mirror images if ``twins`` are given. Rounding then cannot tip a symmetric flow over.
    """

    rtol = _RTOL

    def __init__(
        self, tables: Tables, degree: float, q: Floats, held: Mask, twins: Twins = None
    ) -> None:
        self._tables, self._others, self._held = tables, 1 - 1 / degree, held
        self._block = np.ix_(held, held)
        self._up, self._down = tables.up[self._block], tables.down[self._block]
        code = np.arange(len(tables) ** 2).reshape(len(tables), -1)
        code = np.minimum(code, code.T)
        if twins is not None:
            code = np.minimum(code, code[np.ix_(twins, twins)])
        _, kind, self._sizes = np.unique(code[self._block], return_inverse=True, return_counts=True)
        self._kind = kind.reshape(self._up.shape)
        self.start = self._total(q[self._block])
        # A start that is all but frozen may still thaw, so the tolerance follows what can move.
        self.atol = float(np.clip(_RTOL * self.activity(self.start), 1e-100, _ATOL))

    @classmethod
    def starting(cls, tables: Tables, degree: float, q: Floats) -> "Pairs":
        """The equations for the flow from ``q``, with all the symmetry that it has."""
        first = q.sum(axis=1)
        twins = tables.mirror(first)
        if twins is not None and not same(q, q[np.ix_(twins, twins)]):
            twins = None
        return cls(tables, degree, q, tables.reachable(first > 0), twins)

    def activity(self, y: Floats) -> float:
        """The share of encounters that change a mind."""
        return float(np.sum((y / self._sizes)[self._kind] * (self._up + self._down)))

    def frozen(self, y: Floats) -> bool:
        """Whether no link that can be told from empty ever changes."""
        return not self.activity(y * (y > self.atol))

    def unpack(self, y: Floats) -> Floats:
        """The shares of all links."""
        q = np.zeros_like(self._tables.up)
        q[self._block] = (y / self._sizes)[self._kind]
        return q

    def shares(self, y: Floats) -> Floats:
        """The shares of agents, for each row of unknowns."""
        ends = np.zeros((len(self._sizes), len(self._tables)))
        np.add.at(ends, (self._kind, np.flatnonzero(self._held)[:, None]), 1)
        return y / self._sizes @ ends

    def sums(self, y: Floats) -> Floats:
        """What never changes, for each row of unknowns."""
        return y @ self.conserved.T

    def derivative(self, y: Floats) -> Floats:
        """dy/dt. What rounding would add to a conserved sum is taken out again."""
        rising, falling = self._traffic(y)
        flux = rising[:-1] - falling[1:]
        change = 2 * self._total(np.diff(-flux, axis=0, prepend=0, append=0))
        # Rare links bear little of it, or it would drown those that are dying out.
        weighted = self.conserved * abs(y)
        errors = np.linalg.lstsq(weighted @ self.conserved.T, self.conserved @ change, 1e-10)[0]
        return change - errors @ weighted

    def rounding(self, y: Floats) -> Floats:
        """The size of the rounding error in `derivative`."""
        return 4 * np.finfo(float).eps * self._total(abs(np.add(*self._traffic(y))))

    def jacobian(self, y: Floats) -> Floats:
        """The derivative of dy/dt by y."""
        heard, kind, size = self._neighbours(y)[1], self._kind, len(y)
        result = np.zeros(size * size)
        for table, step in (self._up, 1), (self._down, -1):
            excess = table - (table * heard).sum(axis=1, keepdims=True)
            # [i, j, l]: how the traffic out of the link (i, j) depends on the link (i, l).
            slopes = self._others * heard[:, :, None] * excess[:, None]
            slopes += self._rates(table, heard)[:, :, None] * np.eye(len(kind))
            for target, sign in (np.roll(kind, -step, axis=0), 2), (kind, -2):
                places = target[:, :, None] * size + kind[:, None]
                result += np.bincount(places.ravel(), sign * slopes.ravel(), size * size)
        return result.reshape(size, size) / self._sizes

    @cached_property
    def conserved(self) -> Floats:
        """Orthonormal rows ``c`` for which ``c @ y`` never changes.

        They count the links between each two stretches of states that no agent can leave, and add
        up whatever every single link conserves, such as the mean under the paper's rule.
        """
        joined = self._up[:-1].any(axis=1) | self._down[1:].any(axis=1)
        stretch = np.cumsum(np.append(0, ~joined))
        low, high = np.minimum.outer(stretch, stretch), np.maximum.outer(stretch, stretch)
        rows = [(low == a) & (high == b) for a, b in set(zip(low.flat, high.flat, strict=True))]
        for c in self._tables.conserved[:, self._held]:
            gain, loss = np.diff(c, append=0)[:, None], np.diff(c, prepend=0)[:, None]
            gains, losses = gain * self._up, loss * self._down
            if abs(gains + gains.T - losses - losses.T).max() <= ROUNDING * abs(c).max():
                rows.append(np.add.outer(c, c) / (abs(c).max() or 1))
        columns = np.transpose([self._total(row) / self._sizes for row in rows])
        return scipy.linalg.orth(columns, 1e-10).T

    def _total(self, values: Floats) -> Floats:
        return np.bincount(self._kind.ravel(), values.ravel()).astype(float, copy=False)

    def _neighbours(self, y: Floats) -> tuple[Floats, Floats]:
        """q, and the chance that a neighbour of i is in state l.

        In a state that is empty to within the tolerance, that would be a ratio of errors.
        """
        q = (y / self._sizes)[self._kind]
        known = np.maximum(q, 0)
        return q, known / (known.sum(axis=1, keepdims=True) + 100 * self.atol)

    def _rates(self, table: Floats, heard: Floats) -> Floats:
        others = (table * heard).sum(axis=1, keepdims=True)
        return (1 - self._others) * table + self._others * others

    def _traffic(self, y: Floats) -> tuple[Floats, Floats]:
        q, heard = self._neighbours(y)
        return q * self._rates(self._up, heard), q * self._rates(self._down, heard)


def follow(tables: Tables, degree: float, q: Floats, t: Floats) -> tuple[Floats, Floats]:
    """The shares of agents at each time from ``t[0] = 0``, and those of links at the last."""
    if len(t) == 1 or not np.any(q * (tables.up + tables.down)):
        return np.tile(q.sum(axis=1), (len(t), 1)), q
    pairs = Pairs.starting(tables, degree, q)
    checks.record_fits(len(t) * len(pairs.start), "ask for fewer times")
    y = pairs.at(t, pairs.start, "pair approximation")
    require_accuracy(y, pairs.conserved)
    p = without_noise(pairs.shares(y), 1e5 * pairs.atol)
    return p, pairs.unpack(np.maximum(y[-1], 0)) * np.outer(p[-1] > 0, p[-1] > 0)
