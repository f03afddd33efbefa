"""The multinomial likelihood of the stationary states with alpha > 0, profiled over mu.

Everything is in terms of the deviance, twice the log-likelihood's shortfall from a perfect fit,
and of ``z = logit(mu)``.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, gammaln, log_expit, logit, xlogy

from patlib._core import moments
from patlib._input.types import Floats
from patlib.model import Model
from patlib.rates._copying.continuation import Continuation

TINY = 1e-9
"""Stands for alpha just above 0, where the extremes already ignore each other."""

_LONGEST_STEP = 0.5  # In z.
_HOPELESS = 40.0  # A deviance this far above the best is outside any interval.


def deviance(counts: Floats, log_p: Floats) -> Floats:
    """The deviance of counts under shares ``exp(log_p)``, along the last axis."""
    shares = counts / counts.sum(axis=-1, keepdims=True)
    terms = xlogy(counts, shares) - counts * np.where(counts > 0, log_p, 0)
    return np.maximum(2 * terms.sum(axis=-1), 0)


def best_binomial(counts: Floats) -> Floats:
    """Log p of the best fit at alpha = 0 exactly, which has the mean of the counts."""
    M = counts.shape[-1] - 1
    i = np.arange(M + 1)
    mu = (counts @ i / (M * counts.sum(axis=-1)))[..., None]
    choose = gammaln(M + 1) - gammaln(i + 1) - gammaln(M - i + 1)
    return choose + xlogy(i, mu) + xlogy(M - i, np.maximum(1 - mu, 0))


class Surface(Continuation):
    """A branch from which states with any other mean can be reached."""

    def __init__(self, M: int, z: float) -> None:
        self._power_law, self.z = Model(M, alpha=1), z
        super().__init__(self._power_law, float(expit(z)))

    def states(self, alphas: Floats, z: Floats, guess: Floats) -> tuple[Floats, Floats]:
        """Log p at each pair of alpha and z, and its derivative by z."""
        weights = self._weights(alphas)
        # The mean enters only the last two equations, which fix log(1 - mu) and log(mu).
        shift = log_expit(np.outer(z, [-1, 1])) - log_expit([-self.z, self.z])
        right = np.zeros((*guess.shape, 2))
        right[:, -2, 1], right[:, -1, 1] = -expit(z), expit(-z)
        x = guess
        for attempt in range(12):
            with np.errstate(all="ignore"):
                right[..., 0], slope = self._linearise(x, *weights)
                right[:, -2:, 0] -= shift
                change, tangent = np.moveaxis(np.linalg.solve(slope, right), -1, 0)
            x, size = x - change, abs(change).max(axis=1)
            if (size < 1e-8).all():
                return x, tangent
            for k in np.flatnonzero(~(size < (1e-8 if attempt == 8 else 20))):
                x[k] = Continuation(self._power_law, float(expit(z[k]))).log_p(alphas[[k]])[0]
        raise RuntimeError(f"no stationary state was found near mu = {expit(z[0]):g}")


class LeastDeviance:
    """The least deviance over mu, as a function of alpha > 0."""

    def __init__(self, counts: Floats, tick: Callable[[], None] = lambda: None) -> None:
        self._counts, self._tick = counts, tick
        mean = moments.mean(counts / counts.sum())
        self.surface = Surface(len(counts) - 1, float(logit(mean)))
        self._known: dict[float, tuple[float, float, Floats]] = {}

    def __call__(self, alpha: float) -> float:
        return self.at(alpha)[0]

    def at(self, alpha: float) -> tuple[float, float, Floats]:
        """The deviance, the best z and its log p."""
        self.compute(np.array([alpha]))
        return self._known[alpha]

    def compute(self, alphas: Floats) -> None:
        """Work out many values at once, which is far cheaper than one by one."""
        new = np.array([alpha for alpha in alphas.tolist() if alpha not in self._known])
        size = max(1, 100_000 // len(self._counts) ** 2)
        for first in range(0, len(new), size):
            batch = new[first : first + size]
            z, x = self._best_means(batch)
            rows = zip(deviance(self._counts, x).tolist(), z.tolist(), x, strict=True)
            self._known.update(zip(batch.tolist(), rows, strict=True))
            self._tick()

    def _best_means(self, alphas: Floats) -> tuple[Floats, Floats]:
        """Find where the score in z falls through zero: secant steps, kept inside a bracket."""
        shares = self._counts / self._counts.sum()
        z = np.full(len(alphas), self.surface.z)
        x, tangent = self.surface.states(alphas, z, self.surface.log_p(alphas))
        score, curvature = tangent @ shares, (np.exp(x) * tangent**2).sum(axis=1)
        low, high = np.full_like(z, -np.inf), np.full_like(z, np.inf)
        for _ in range(200):
            low, high = np.where(score > 0, z, low), np.where(score < 0, z, high)
            step = np.clip(score / curvature, -_LONGEST_STEP, _LONGEST_STEP)
            going = (abs(step) > 1e-9) & (high - low > 1e-9)
            if not going.any():
                return z, x
            outside = going & ((z + step <= low) | (z + step >= high))
            step[outside] = (low[outside] + high[outside]) / 2 - z[outside]
            step, before = step[going], score[going]
            z[going] += step
            guess = x[going] + step[:, None] * tangent[going]
            x[going], tangent[going] = self.surface.states(alphas[going], z[going], guess)
            score = tangent @ shares
            curvature[going] = np.maximum((before - score[going]) / step, 1e-12)
        raise RuntimeError(f"the search for mu did not converge near alpha = {alphas[going][0]:g}")

    def minimise(self) -> tuple[float, float]:
        """The best alpha and its deviance, from a scan whose every promising dip is refined."""
        grid = np.concatenate([[TINY], np.sqrt(len(self._counts)) * np.geomspace(0.02, 4, 28)])
        # With nobody between the extremes, the fit improves for ever.
        endless = not self._counts[1:-1].any()
        while True:
            self.compute(grid)
            values = np.array([self(alpha) for alpha in grid])
            if endless and values[-1] < 1e-6:
                return np.inf, 0.0
            if not endless and values[-1] > max(values[-2], values.min() + _HOPELESS):
                break
            grid = np.concatenate([grid, grid[-1] * 1.2 ** np.arange(1, 5)])
        before = np.concatenate([[np.inf], values[:-2]])
        for k in np.flatnonzero((values[:-1] <= before) & (values[:-1] <= values[1:])).tolist():
            if k > 0 or self(1e-6) < values[0]:
                bounds = grid[max(k - 1, 0)], grid[k + 1]
                minimize_scalar(self, bounds=bounds, method="bounded", options={"xatol": 1e-7})
        best = min(self._known, key=lambda alpha: self._known[alpha][0])
        return float(best), self(best)

    def within(self, ceiling: float) -> tuple[float, float] | None:
        """The least and greatest alpha with a deviance up to ``ceiling``; call after `minimise`."""
        grid = sorted(self._known)
        inside = [k for k, alpha in enumerate(grid) if self._known[alpha][0] <= ceiling]
        if not inside:
            return None

        least = min(known[0] for known in self._known.values())

        def beyond(alpha: float) -> float:
            """Nearly straight, where the deviance is nearly a parabola."""
            return float(np.sqrt(max(self(alpha) - least, 0)) - np.sqrt(ceiling - least))

        def edge(k: int) -> float:
            return float(brentq(beyond, grid[k], grid[k + 1], xtol=1e-8))

        first, last = inside[0], inside[-1]
        return edge(first - 1) if first else TINY, edge(last) if last + 1 < len(grid) else np.inf
