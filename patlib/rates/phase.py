"""Stationary states over a grid of M and alpha."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from patlib._core import moments
from patlib._input import checks
from patlib._input.storing import Task
from patlib._input.types import ArrayLike, Axes, DataFrame, Floats, Ints
from patlib._running.parallel import map_tasks
from patlib.distribution import Distribution
from patlib.rates._copying.states import power_law_states
from patlib.rates._criteria import last_crossing, logs, margin_of
from patlib.rates._families import Family, states_of
from patlib.rates.threshold import critical_alpha


@dataclass(frozen=True, eq=False, repr=False)
class PhaseDiagram:
    """The result of `phase_diagram`. Its tables have the shape ``(len(M), len(alpha))``."""

    M: Ints
    """Arguments per agent, one value for each row."""
    alpha: Floats
    """Strengths of homophily, one for each column."""
    mu: float
    """The mean share of positive arguments."""
    p: tuple[Floats, ...]
    """The stationary shares: for each M, an array of shape ``(len(alpha), M + 1)``."""

    def __post_init__(self) -> None:
        M = np.array([checks.arguments(size) for size in checks.vector("M", self.M)])
        alpha = checks.vector("alpha", self.alpha)
        p = tuple(checks.rows_of_shares("p", row) for row in self.p)
        if [row.shape for row in p] != [(len(alpha), size + 1) for size in M]:
            raise ValueError(
                "p must hold, for each M, a table of shape (len(alpha), M + 1), got the shapes "
                f"{checks.show([row.shape for row in p])}"
            )
        vars(self).update(M=M, alpha=alpha, p=p)

    @cached_property
    def bimodality(self) -> Floats:
        """The bimodality coefficient of each state."""
        return np.array([moments.bimodality(row) for row in self.p])

    @cached_property
    def n_peaks(self) -> Ints:
        """The number of peaks of each state."""
        return np.array([[len(moments.peaks(p)) for p in row] for row in self.p])

    def threshold(self, criterion: str = "peaks") -> Floats:
        """For each M, the alpha at which these states last become polarised.

        For a diagram of the paper's model this is `critical_alpha`. For any other it is
        interpolated between the columns, and NaN if the row does not cross.
        """
        if "_papers" in vars(self):
            return np.array([critical_alpha(M, self.mu, criterion) for M in self.M])
        margin = margin_of(criterion)
        alpha, columns = np.unique(self.alpha, return_index=True)
        rows = (logs(row[columns]) for row in self.p)
        return np.array([last_crossing(alpha, np.array([*map(margin, row)])) for row in rows])

    def state(self, M: int, alpha: float) -> Distribution:
        """The stationary state at one point of the grid."""
        row = _find("M", self.M, checks.whole("M", M))
        return Distribution(
            self.p[row][_find("alpha", self.alpha, checks.real("alpha", alpha, -np.inf))]
        )

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw the heat map; see `patlib.plotting.phase_diagram` for the options."""
        from patlib import plotting

        return plotting.phase_diagram(self, ax, **options)

    def to_frame(self) -> DataFrame:
        """A table with a row for each point: ``M``, ``alpha``, ``bimodality`` and ``n_peaks``."""
        import pandas as pd

        M, alpha = np.meshgrid(self.M, self.alpha, indexing="ij")
        columns = {"M": M, "alpha": alpha, "bimodality": self.bimodality, "n_peaks": self.n_peaks}
        return pd.DataFrame({name: table.ravel() for name, table in columns.items()})

    def __repr__(self) -> str:
        return (
            f"PhaseDiagram({len(self.M)} values of M in {self.M.min()}..{self.M.max()}, "
            f"{len(self.alpha)} of alpha in {self.alpha.min():g}..{self.alpha.max():g}, "
            f"mu={self.mu:g})"
        )


def _find(name: str, grid: Floats | Ints, value: float) -> int:
    nearest = int(np.argmin(abs(grid - value)))
    if not np.isclose(grid[nearest], value, rtol=1e-9, atol=0):
        raise ValueError(
            f"{name} = {value:g} is not on this diagram's grid; the nearest is {grid[nearest]:g}"
        )
    return nearest


def phase_diagram(
    M: ArrayLike,
    alpha: ArrayLike,
    mu: float = 0.5,
    executor: Executor | None = None,
    *,
    family: Family | None = None,
) -> PhaseDiagram:
    """The stationary state for every pair of ``M`` and ``alpha``.

    Parameters
    ----------
    M, alpha : list, range or array
        The values to combine, in any order.
    mu : float
        The mean share of positive arguments.
    executor : concurrent.futures.Executor, optional
        Shares out the values of M. The result is the same with and without.
    family : callable, optional
        For another model than the paper's: a function from ``M`` and ``alpha`` to a `Model`, in
        which ``alpha`` may stand for any parameter. Each point is then a call of `stationary`.

    Examples
    --------
    >>> import patlib as pat
    >>> pat.phase_diagram(M=[5, 10], alpha=[1, 3, 5]).bimodality.round(2)
    array([[0.46, 0.76, 0.95],
           [0.38, 0.48, 0.72]])
    >>> def noisy(M, alpha):
    ...     return pat.Model(M, alpha, noise=0.01)
    >>> pat.phase_diagram(M=[5], alpha=[1, 3, 5], family=noisy).bimodality.round(2)
    array([[0.46, 0.69, 0.77]])
    """
    sizes, alphas, mu = checks.vector("M", M), checks.vector("alpha", alpha), checks.mean(mu)
    checks.real("alpha", alphas.min(), 0 if family is None else -np.inf)
    checks.arguments(sizes.max())
    checks.record_fits((sizes + 1).sum() * len(alphas), "use fewer values of M or alpha")
    rows = [checks.arguments(size) for size in sizes]
    solve = power_law_states if family is None else partial(states_of, family)
    states = map_tasks(Task(solve, alphas=alphas, mu=mu), rows, "phase diagram", executor)
    diagram = PhaseDiagram(np.array(rows), alphas, mu, tuple(states))
    if family is None:
        vars(diagram)["_papers"] = True
    return diagram
