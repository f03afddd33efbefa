"""What made a result, and how one result is joined to the next."""

import pickle
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from patlib._input.types import ArrayLike, Floats, Seed


@dataclass(frozen=True)
class Leg:
    """One call of a solver, which ran from the time ``start``."""

    start: float
    model: Any
    n: int | None = None
    update: str | None = None
    seed: Seed = None
    degree: float | None = None
    """The neighbours of each agent, if the call solved the pair approximation."""

    def __reduce__(self) -> tuple[Any, ...]:
        """The numbers of a result must be stored, and open, even if a rule's code cannot."""
        try:
            stored = pickle.dumps(self.model)
        except Exception:
            stored = b""
        name = self.model if isinstance(self.model, str) else repr(self.model)
        return _leg, (self.start, stored, name, self.n, self.update, self.seed, self.degree)


def _leg(start: float, stored: bytes, name: str, *rest: Any) -> Leg:
    try:
        return Leg(start, pickle.loads(stored), *rest)
    except Exception:
        return Leg(start, name, *rest)


def joined(earlier: ArrayLike, later: NDArray[Any]) -> NDArray[Any]:
    """Two records, with time on the last axis but one. ``later`` begins where ``earlier`` ends."""
    earlier = np.broadcast_to(earlier, (*later.shape[:-2], *np.shape(earlier)[-2:]))
    return np.concatenate([earlier, later[..., 1:, :]], axis=-2)


def one_clock(earlier: Floats, later: Floats) -> Floats:
    """The times of both records."""
    t = np.concatenate([earlier, earlier[-1] + later[1:]])
    if (np.diff(t[len(earlier) - 1 :]) <= 0).any():
        raise ValueError(
            f"after ends at t = {earlier[-1]:g}, where a float cannot tell these times apart; "
            "space them further, or begin a new clock with start=after.final"
        )
    return t
