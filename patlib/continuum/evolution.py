"""The continuum (Fokker-Planck) equation in time.

Mass sits on the nodes of a grid and hops between neighbours, at the rates that give each node its
drift and diffusion. Hopping keeps the mass. The drift is exact, which keeps the mean. The grid is
fine enough for both rates to be positive, which keeps the density positive. An end node can only
hop inwards, with its drift; this is the boundary condition g = kappa w, to second order.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from patlib._input import checks
from patlib._input.types import ArrayLike, Axes, Floats, Weights
from patlib._running.stepping import record_shares
from patlib.continuum.coefficients import copying, kappa, pair_diffusion, pair_drift
from patlib.distribution import Distribution, Trajectory, starting_distribution
from patlib.model import Model
from patlib.rates.equations import Fluxes

MAX_M = 300
MAX_CELLS = 1500
MAX_TIME = 1e9

_TOLERANCES = {"rtol": 1e-7, "atol": 1e-13, "drift": 1e-9}


@dataclass(frozen=True, eq=False, repr=False)
class Evolution:
    """A solution of the continuum equation through time, from `evolve`.

    Examples
    --------
    >>> import patlib as pat
    >>> flow = pat.continuum.evolve(pat.Model(M=10, alpha=5), times=[100, 1000])
    >>> flow.density.shape
    (3, 201)
    >>> flow.binned().final.peaks
    (1, 9)
    """

    M: int
    """Arguments per agent."""
    form: str
    """``"paper"`` or ``"consistent"``."""
    t: Floats
    """The recorded times, from 0. One unit is one encounter per agent."""
    x: Floats
    """The grid, from 0 to 1. It is finest at the ends."""
    masses: Floats
    """The mass at each node, ``(len(t), len(x))``. The first and last include the point masses."""

    @property
    def _widths(self) -> Floats:
        """What to divide each mass by, for the density there."""
        widths = np.convolve(np.diff(self.x), [0.5, 0.5])
        widths[[0, -1]] += 1 / kappa(self.M, self.form)
        return widths

    @property
    def density(self) -> Floats:
        """The density g at each time and node, without the point masses."""
        return self.masses / self._widths

    @property
    def mass_at_0(self) -> Floats:
        """The point mass at x = 0, at each time."""
        return self.density[:, 0] / kappa(self.M, self.form)

    @property
    def mass_at_1(self) -> Floats:
        """The point mass at x = 1, at each time."""
        return self.density[:, -1] / kappa(self.M, self.form)

    @property
    def mean(self) -> Floats:
        """The mean of x at each time."""
        return self.masses @ self.x

    @property
    def variance(self) -> Floats:
        """The variance of x at each time."""
        return (self.masses * (self.x - self.mean[:, None]) ** 2).sum(axis=1)

    def binned(self) -> Trajectory:
        """Shares of agents at ``i / M``, to compare with `patlib.integrate`.

        The mass at each x is shared between the two nearest states so as to keep its mean.
        """
        # Each node's mass is first spread in a triangle, or the two grids would beat.
        reach = np.minimum(np.gradient(self.x), np.minimum(self.x, 1 - self.x))
        states = np.arange(self.M + 1) / self.M
        shares = sum(
            (1 - abs(offset)) * _sharing(self.x + offset * reach, states) / 12
            for offset in np.arange(-11, 12) / 12
        )
        return Trajectory(self.t, self.masses @ shares)

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the density at no more than six of the times. Keywords go to matplotlib."""
        from patlib import plotting

        ax, density = plotting.axes(ax), self.density
        for k in np.unique(np.linspace(0, len(self.t) - 1, 6).round().astype(int)):
            ax.plot(self.x, density[k], **{"label": f"$t$ = {self.t[k]:g}", **style})
        ax.set(xlabel="share of positive arguments, $x$", ylabel="density")
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
        return ax

    def __repr__(self) -> str:
        return (
            f"Evolution(M={self.M}, form={self.form!r}, {len(self.t)} times from 0 to "
            f"{self.t[-1]:g}, {len(self.x) - 1} cells, final variance={self.variance[-1]:.4g})"
        )


def evolve(
    model: Model,
    times: ArrayLike,
    mu: float | None = None,
    start: Weights | None = None,
    form: str = "paper",
    *,
    cells: int | None = None,
) -> Evolution:
    """Solve the continuum equation in time, keeping mass, mean and positivity.

    Parameters
    ----------
    model : Model
        With ``M`` up to 300, and any homophily.
    times : list, range or array
        Increasing times at which to record, up to 1e9. Time 0 is put in front if it is missing.
        One unit is one encounter per agent, as in `patlib.integrate`.
    mu : float, optional
        Start with each argument positive with this probability. The default is 0.5.
    start : Distribution or list, optional
        Or start from these ``M + 1`` weights. The first and last become point masses, and each
        other is spread in a triangle that reaches to its neighbours.
    form : {"paper", "consistent"}
    cells : int, optional
        The size of the grid, from ``2 * M + 2`` to 1500; by default ``3 * M``, and at least 200.
        With a smooth homophily, doubling it divides the error by four.

    Examples
    --------
    >>> import patlib as pat
    >>> flow = pat.continuum.evolve(pat.Model(M=10, alpha=5), times=[100, 10_000], mu=0.8)
    >>> flow.mean.round(9)
    array([0.8, 0.8, 0.8])
    >>> print(f"{flow.mass_at_1[-1]:.3f}")
    0.171
    """
    model = copying(model)
    checks.at_most(model.M, MAX_M, "M", "use patlib.integrate, which solves the rate equations")
    cells = max(200, 3 * model.M) if cells is None else cells
    cells = checks.whole("cells", cells, 2 * model.M + 2, MAX_CELLS, "ask for fewer")
    t = checks.times(times, cells + 1, MAX_TIME, "use patlib.continuum.stationary")
    x = np.sin(np.linspace(0, np.pi / 2, cells + 1)) ** 2
    first = _spread(starting_distribution(model.M, mu, start), x)
    hopping, across = _Hopping(model, x, form), model.h_by_gap[-1]
    masses = record_shares(hopping, first, t, "continuum", x, across, **_TOLERANCES)
    return Evolution(model.M, form, t, x, masses)


class _Hopping(Fluxes):
    """The masses on a grid, which obey rate equations like those of the shares."""

    def __init__(self, model: Model, x: Floats, form: str) -> None:
        v, D = pair_drift(model, x, x, form), pair_diffusion(model, x, x)
        self._gaps = np.diff(x)
        gaps = self._gaps[:, None]
        below, above = gaps[:-1], gaps[1:]
        up = (2 * D[1:-1] + v[1:-1] * below) / (above * (above + below))
        down = (2 * D[1:-1] - v[1:-1] * above) / (below * (above + below))
        first, last, never = v[0] / gaps[0], -v[-1] / gaps[-1], np.zeros_like(x)
        super().__init__(np.vstack([first, up, never]), np.vstack([never, down, last]))

    def derivative(self, m: Floats) -> Floats:
        up, down = m[:-1] * (self._up @ m), m[1:] * (self._down @ m)
        flux, traffic = up - down, abs(up) + abs(down)
        # The fluxes keep the mean but for rounding, which would add up over 1e9 steps.
        flux -= traffic * (flux @ self._gaps / (traffic @ self._gaps or 1))
        return -np.diff(flux, prepend=0, append=0)


def _sharing(points: Floats, grid: Floats) -> Floats:
    """Row k shares a unit of mass at ``points[k]`` between two nodes, keeping its mean."""
    cell = np.searchsorted(grid[1:-1], points, side="right")
    upper = (points - grid[cell]) / np.diff(grid)[cell]
    matrix = np.zeros((len(points), len(grid)))
    matrix[np.arange(len(points)), cell] = 1 - upper
    matrix[np.arange(len(points)), cell + 1] = upper
    return matrix


def _spread(state: Distribution, x: Floats) -> Floats:
    """Masses on the grid, by a two-point Gauss rule that is exact for the triangles."""
    knots = np.union1d(state.a, x)
    half = np.diff(knots) / 2
    points = (knots[:-1] + half * (1 + np.array([[-1], [1]]) / np.sqrt(3))).ravel()
    density = np.interp(points, state.a, np.pad(state.M * state.p[1:-1], 1))
    masses = (density * np.tile(half, 2)) @ _sharing(points, x)
    masses[[0, -1]] += state.p[[0, -1]]
    return masses
