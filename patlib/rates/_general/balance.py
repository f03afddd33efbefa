"""Fixed points of any tables, by Newton's method in log p.

Agents step only between neighbouring states, so at a fixed point the traffic up each link equals
the traffic down it. The equations are the logarithms of those ratios, which treat a link with
hardly any traffic like any other.
"""

from contextlib import suppress

import numpy as np

from patlib._core.tables import ROUNDING, Tables
from patlib._input.types import Floats, Mask


class Balance:
    """The fixed points at which just the ``held`` states have agents.

    A *stretch* is a run of states joined by links with traffic both ways. Each keeps the agents
    that it has in ``like``, which also gives the value of whatever else the tables conserve.
    """

    def __init__(self, tables: Tables, held: Mask, like: Floats) -> None:
        self.tables, self.held = tables, held
        up, down = tables.net
        rises, falls = held & up[:, held].any(axis=1), held & down[:, held].any(axis=1)
        self.possible = bool((rises[:-1] == falls[1:]).all())
        """False if some link has traffic one way only, so that there is no such fixed point."""
        self.links = np.flatnonzero(rises[:-1] & falls[1:])
        self._below = np.cumsum(held)[self.links] - 1
        self._up, self._down = up[self.links][:, held], down[self.links + 1][:, held]
        self._steps = -np.diff(np.eye(held.sum()), axis=0)[self._below]
        stretch = np.cumsum(~falls[held]) - 1
        self.stretches = (stretch == np.arange(stretch[-1] + 1)[:, None]).astype(float)
        conserved = tables.conserved
        moving = abs(conserved[:, held] @ self._steps.T).any(axis=1)
        self._sums = np.vstack([self.stretches, conserved[moving][:, held]])
        self._totals = np.concatenate([self.stretches @ like[held], conserved[moving] @ like])
        self._scale = abs(self._sums) @ np.maximum(like[held], 1e-300)
        self.free = not moving.any()
        """Whether nothing is conserved but the size of each stretch."""

    def linearise(self, x: Floats) -> tuple[Floats, Floats]:
        """The equations and their derivatives by x = log p. The first axis is a batch."""
        p = np.exp(x)
        up, down = p @ self._up.T, p @ self._down.T
        ratios = x @ self._steps.T + np.log(up / down)
        by_p = self._up / up[..., None] - self._down / down[..., None]
        slope = np.empty((len(x), len(self.links) + len(self._sums), x.shape[1]))
        slope[:, : len(self.links)] = by_p * p[:, None] + self._steps
        slope[:, len(self.links) :] = self._sums / self._scale[:, None] * p[:, None]
        return np.hstack([ratios, (p @ self._sums.T - self._totals) / self._scale]), slope

    def solve(self, guesses: Floats, most: int = 40, pinned: bool = False) -> Floats:
        """The fixed points to which Newton's method takes these rows of shares, with repeats.

        With ``pinned``, each row keeps its mean instead, held there by a common tilt of all the
        links. That traces a curve on which every fixed point lies, where the tilt is 0.
        """
        a, solved = self.tables.a[self.held], []
        with np.errstate(all="ignore"):
            x = self._normalised(np.log(np.maximum(guesses[:, self.held], 1e-200)))
            means = np.exp(x) @ a
            for _ in range(most if self.possible else 0):
                residual, slope = self.linearise(x)
                if pinned:  # Ask only that all links be out of balance alike.
                    last = len(self.links) - 1
                    residual[:, :last] -= residual[:, last, None]
                    slope[:, :last] -= slope[:, last, None]
                    slope[:, last] = np.exp(x) * a
                    residual[:, last] = slope[:, last].sum(axis=1) - means
                error = (abs(residual) / (1 + abs(x).max(axis=1, keepdims=True) / 50)).max(axis=1)
                done = error < (1e-3 if pinned else ROUNDING / 10)
                sound = np.isfinite(slope).all(axis=(1, 2)) & np.isfinite(error)
                x, means, done = x[sound], means[sound], done[sound]
                change = _solve(slope[sound], residual[sound])
                # One more step sharpens a solution, unless it is a leap that rounding has caused.
                change[done & (abs(change).max(axis=1) > 0.01)] = 0
                # A share that is too small to matter may take a step of any length.
                stride = abs(change * (x > -12)).max(axis=1, keepdims=True)
                x = self._normalised(x - change / np.maximum(stride / 1.5, 1))
                solved.append(x[done])
                x, means = x[~done], means[~done]
                if not len(x):
                    break
        p = np.zeros((sum(map(len, solved)), len(self.held)))
        p[:, self.held] = np.exp(np.concatenate([x[:0], *solved]))
        return p

    def _normalised(self, x: Floats) -> Floats:
        x = np.minimum(x, 0)
        sizes = np.exp(x) @ self.stretches.T
        return x + np.log(self._totals[: len(self.stretches)] / sizes) @ self.stretches

    def response(self, p: Floats) -> Floats:
        """How far the held log p of a fixed point move, if each link is tilted a little."""
        with np.errstate(all="ignore"):
            slope = self.linearise(self._logs(p)[None])[1][0]
            with suppress(np.linalg.LinAlgError):  # It is not square if a sum is conserved.
                return np.linalg.inv(slope)[:, : len(self.links)]
            return np.linalg.pinv(slope, rcond=0)[:, : len(self.links)]

    def inverse(self, p: Floats) -> Floats:
        """From net fluxes up the links to the shift across them that causes those fluxes."""
        own = np.exp(self._logs(p))
        with np.errstate(all="ignore"):
            beyond = self.tables.beyond[np.isin(self.tables.links, self.links)][:, self.held]
            # Sum over the lighter side of each link, which cancels less.
            whole = self.stretches.T[self._below] @ self.stretches
            side = beyond * whole - whole * ((beyond * whole) @ own > whole @ own / 2)[:, None]
            return side * own @ self.response(p) / (own[self._below] * (self._up @ own))

    def stiffness(self, p: Floats, steps: list[float]) -> Floats:
        """The imbalance left by each step along the softest direction, divided by the step."""
        x = self._logs(p)
        with np.errstate(all="ignore"):
            left, sizes, right = np.linalg.svd(self.linearise(x[None])[1][0], full_matrices=False)
            moved = x + np.outer(steps, right[-1])
            for _ in range(12):  # All other directions are balanced again.
                moved -= self.linearise(moved)[0] @ left[:, :-1] / sizes[:-1] @ right[:-1]
            return self.linearise(moved)[0] @ left[:, -1] / steps

    def residual(self, p: Floats) -> float:
        """How far from balance ``p`` may be, rounding included."""
        x = self._logs(p)
        return float(abs(self.linearise(x[None])[0]).max() + 2e-16 * (2 + abs(x).max()))

    def _logs(self, p: Floats) -> Floats:
        return np.log(np.maximum(p[self.held], 1e-300))


def _solve(slope: Floats, residual: Floats) -> Floats:
    if slope.shape[1] == slope.shape[2]:
        with suppress(np.linalg.LinAlgError):
            return np.asarray(np.linalg.solve(slope, residual[..., None]), float)[..., 0]
    return (np.linalg.pinv(slope) @ residual[..., None])[..., 0]


def matching(tables: Tables, weights: Floats, like: Floats) -> Floats:
    """The ``weights``, tilted until they have the conserved sums of ``like``, if they can."""
    sums, p = tables.sums, weights
    for _ in range(100):
        scale = np.sqrt(sums**2 @ p + 1e-300)
        rows = sums / scale[:, None]
        tilt = np.linalg.lstsq(rows * p @ rows.T, rows @ (like - p), 1e-14)[0] @ rows * (p > 0)
        p = p * np.exp(tilt / max(1, abs(tilt).max() / 2))
        if abs(tilt).max() < 1e-9:
            break
    return p
