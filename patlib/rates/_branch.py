"""Solve ``pull = spread`` (see `equations`) by Newton's method in log p, as homophily grows.

Logarithms keep every share positive and accurate relative to its own size, even far below the
smallest float. The M - 1 balances and the two conserved sums fix the M + 1 shares.
"""

from bisect import bisect
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from patlib._checks import Floats
from patlib.model import Model
from patlib.rates.equations import pair_weights, straddling

MAX_ALPHA = 1e6
"""Log p grows with alpha, and beyond this its rounding error would pass Newton's tolerance."""

_EXACT = 1e-7  # After a Newton step this small, the error is about its square.
_ROUGH = 1e-2  # Close enough for a point that only serves to predict others.
_SPAN = 1200  # Logarithms within this range fit in floats after one shift.
_BATCH = 40_000  # Matrix entries to solve at once: enough to hide Python, few enough for the cache.


class Branch:
    """The stationary states with mean ``mu`` for homophily ``h ** power``, for any power > 0.

    ``h`` is the model's, so with ``alpha = 1`` the power is alpha. Power 0 stands for the limit
    of small powers, in which a zero of ``h`` stays a zero. Needs M > 1 and 0 < mu < 1.
    """

    def __init__(self, model: Model, mu: float) -> None:
        self._model, self._mu = model, mu
        M = model.M
        i = np.arange(M + 1)
        h = model.h_by_gap[abs(i[:, None] - i)]
        self._log_h = np.log(np.where(h > 0, h, 1))
        with np.errstate(divide="ignore"):
            pull, spread = pair_weights(Model(M, alpha=0))
            self._log_pull = np.log(pull * (h > 0))
            self._log_spread = np.log(spread * (h > 0))[1:-1]
            self._log_totals = np.log([model.a[::-1], model.a]) - np.log([[1 - mu], [mu]])
        ratios = np.log((M - i[:-1]) / i[1:]) + np.log(mu) - np.log1p(-mu)
        binomial = M * np.log1p(-mu) + np.concatenate([[0], np.cumsum(ratios)])
        self.powers = [0.0]
        self._states = [self._solve(0.0, binomial, _ROUGH)]
        self._step = np.sqrt(M) / 2

    def walk(self, end: float) -> Iterator[tuple[float, Floats]]:
        """Follow the branch up to ``end``, and yield each new power with its rough log p."""
        while self.powers[-1] < end:
            here = self.powers[-1]
            power = min(here + self._step, end)
            guess = self.guess(power)
            x, steps = self._newton(np.array([power]), guess[None], _ROUGH, 6)
            if np.isnan(x).any():
                self._step = (power - here) / 3
                if self._step < 1e-9 * (1 + here):
                    raise self._failure(power)
                continue
            self.powers.append(power)
            self._states.append(x[0])
            self._step *= 2 if steps <= 2 else 1.3 if steps <= 3 else 1 if steps <= 4 else 0.6
            yield power, x[0]

    def log_p(self, powers: Floats, report: Callable[[float], None] = lambda _: None) -> Floats:
        """Log p at each power, to rounding error. ``report`` hears the fraction done."""
        end = float(powers.max())
        for power, _ in self.walk(end):
            report(0.5 * power / end)
        size = max(1, _BATCH // self._log_h.size)
        states = np.empty((len(powers), self._model.M + 1))
        for first in range(0, len(powers), size):
            batch = powers[first : first + size]
            guesses = np.array([self.guess(power) for power in batch.tolist()])
            states[first : first + size] = self._newton(batch, guesses, _EXACT, 12)[0]
            report(0.5 + 0.5 * (first + size) / len(powers))
        for index in np.flatnonzero(np.isnan(states[:, 0])):
            states[index] = self._from_below(powers[index])
        return states

    def at(self, power: float) -> Floats:
        """Log p at one power, kept so that nearby powers cost less."""
        x = self.log_p(np.array([power]))[0]
        k = bisect(self.powers, power)
        if self.powers[k - 1] == power:
            self._states[k - 1] = x
        else:
            self.powers.insert(k, power)
            self._states.insert(k, x)
        return x

    def slope(self, power: float, x: Floats) -> Floats:
        """The derivatives by log p of log(pull / spread), then of the two conserved sums' logs."""
        with np.errstate(all="ignore"):
            return self._linearise(x[None], *self._weights(np.array([power])))[1][0]

    def log_spread(self, power: float, x: Floats) -> Floats:
        """The logarithm of the spread from each inner state."""
        return _log_sum(self._weights(np.array([power]))[1][0] + x)[0] + x[1:-1]

    def refine(self, power: float, p: Floats) -> Floats | None:
        """Log p of the stationary state that Newton's method finds from ``p``, if it finds one."""
        guess = np.log(np.maximum(p, 1e-300))
        x = self._newton(np.array([power]), guess[None], _EXACT, 30)[0][0]
        return None if np.isnan(x).any() else x

    def _from_below(self, power: float) -> Floats:
        """Walk to ``power`` again, from the last known point before it."""
        known = bisect(self.powers, power)
        del self.powers[known:], self._states[known:]
        self._step = power - self.powers[-1]
        for _ in self.walk(power):
            pass
        return self._solve(power, self._states[-1], _EXACT)

    def guess(self, power: float) -> Floats:
        """A rough log p, on the straight line through the two nearest known points."""
        if len(self.powers) == 1:
            return self._states[0]
        k = min(bisect(self.powers, power), len(self.powers) - 1)
        share = (power - self.powers[k - 1]) / (self.powers[k] - self.powers[k - 1])
        return self._states[k - 1] + share * (self._states[k] - self._states[k - 1])

    def _solve(self, power: float, guess: Floats, tolerance: float) -> Floats:
        x = self._newton(np.array([power]), guess[None], tolerance, 60)[0][0]
        if np.isnan(x).any():
            raise self._failure(power)
        return x

    def _failure(self, power: float) -> RuntimeError:
        where = f"alpha = {power:g}" if self._model.homophily is None else "this homophily"
        return RuntimeError(
            f"the search for the stationary state did not converge at M = {self._model.M}, "
            f"{where}, mu = {self._mu:g}; follow the rate equations in time with pat.integrate"
        )

    def _newton(
        self, powers: Floats, guesses: Floats, tolerance: float, most: int
    ) -> tuple[Floats, int]:
        """Solve a batch. Return the solutions, NaN where there is none, and the steps taken."""
        solved = np.full_like(guesses, np.nan)
        left: NDArray[np.intp] = np.arange(len(powers))
        x, (pull, spread) = guesses, self._weights(powers)
        steps = 0
        with np.errstate(all="ignore"):
            while len(left) and steps < most:
                steps += 1
                residual, slope = self._linearise(x, pull, spread)
                try:
                    change = np.linalg.solve(slope, residual[..., None])[..., 0]
                except np.linalg.LinAlgError:
                    break
                x = x - change
                size = abs(change).max(axis=1)
                done = size < tolerance
                solved[left[done]] = x[done]
                going = ~done & np.isfinite(size)
                if not going.all():
                    left, x, pull, spread = left[going], x[going], pull[going], spread[going]
        return solved, steps

    def _weights(self, powers: Floats) -> tuple[Floats, Floats]:
        log_h = powers[:, None, None] * self._log_h
        return self._log_pull + log_h, self._log_spread + log_h[:, 1:-1]

    def _linearise(self, x: Floats, pull: Floats, spread: Floats) -> tuple[Floats, Floats]:
        """The equations, each a difference of logarithms, and their derivatives by x = log p."""
        k = np.arange(1, x.shape[1] - 1)
        log_totals, total_shares = _log_sum(self._log_totals + x[:, None])
        log_spread, spread_shares = _log_sum(spread + x[:, None])
        log_spread += x[:, 1:-1]

        # Each pair is counted at both its ends, so the shares of a pull add up to 2.
        low, high = log_spread.min(axis=1)[:, None], log_spread.max(axis=1)[:, None]
        if (high - low).max() < _SPAN:
            middle = (high + low) / 2
            shares = straddling(np.exp(pull + x[:, None] + (x - middle)[..., None]))
            twice = shares.sum(axis=-1)
            shares *= (2 / twice)[..., None]
            log_pull = np.log(twice / 2) + middle
        else:
            log_twice, shares = _log_sum(straddling(pull + x[:, None] + x[..., None], np.logaddexp))
            shares *= 2
            log_pull = log_twice - np.log(2)

        shares -= spread_shares
        shares[:, k - 1, k] -= 1
        residual = np.concatenate([log_pull - log_spread, log_totals], axis=1)
        return residual, np.concatenate([shares, total_shares], axis=1)


def _log_sum(logs: Floats) -> tuple[Floats, Floats]:
    """The logarithm of each row's sum, and each term's share of it. Overwrites ``logs``."""
    largest = logs.max(axis=-1, keepdims=True)
    logs -= largest
    terms = np.exp(logs, out=logs)
    total = terms.sum(axis=-1, keepdims=True)
    terms /= total
    return (np.log(total) + largest)[..., 0], terms
