"""Pack the tables of many models for a page. `web/crowd-rule.js` multiplies them out again.

Apart from noise, a table is often an earlier one with a new scale at each distance: that is all
that a change of homophily does. So each is kept as ``outside[i] + scale[distance] * base[i, j]``,
and a base serves every table that it fits.
"""

from collections import deque
from functools import cached_property
from typing import Any

import numpy as np

from patlib._core.groups import Groups
from patlib._core.tables import Tables
from patlib._input.types import Floats
from patlib.widgets._packing import Store

_RECENT = 40
"""How many earlier bases to try."""


def _rounded(chances: Floats) -> list[float]:
    """To five figures, however small: a chance that is not zero must not become so."""
    return [float(f"{chance:.5g}") or 0 for chance in chances.ravel().tolist()]


class Factors:
    """The bases so far for one layout of groups."""

    def __init__(self, groups: Groups, store: Store) -> None:
        self._store = store
        self._bases: deque[tuple[Floats, Floats, Any]] = deque(maxlen=_RECENT)
        apart = abs(groups.a[:, None] - groups.a).round(9) + 2 * groups.owner[:, None]
        self._distance = np.unique(apart, return_inverse=True)[1].reshape(apart.shape)

    @cached_property
    def _distances(self) -> Any:
        return self._store.add(self._distance.ravel().tolist())

    def add(self, tables: Tables) -> dict[str, Any]:
        """References to the factors of these tables, which hold up first and then down."""
        outside = np.array([tables.rise, tables.fall])[:, :, None]
        heard = np.array([tables.up, tables.down]) - outside
        peaks = np.zeros(self._distance.max() + 1)
        np.maximum.at(peaks, self._distance, abs(heard).max(axis=0))
        for base, base_peaks, stored in self._bases:  # noqa: B007
            scale = np.divide(peaks, base_peaks, np.zeros_like(peaks), where=base_peaks > 0)
            error = abs(scale[self._distance] * base - heard)
            if (error <= 1e-9 * (abs(heard) + outside)).all():
                break
        else:
            scale, stored = np.ones_like(peaks), self._store.add(_rounded(heard))
            self._bases.appendleft((heard, peaks, stored))
        return {
            "distance": self._distances,
            "base": stored,
            "scale": self._store.add(_rounded(scale)),
            "outside": self._store.add(_rounded(outside)),
        }
