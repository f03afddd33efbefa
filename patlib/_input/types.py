"""Names for the types that recur: arrays, what results are shown as, and what functions take.

A name in quotation marks is for the reader and the type checker, and loads nothing.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import matplotlib.axes
    import networkx
    import pandas
    import scipy.sparse

    from patlib.distribution import Distribution
    from patlib.mixture import Mixture
    from patlib.model import Model

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

Axes: TypeAlias = "matplotlib.axes.Axes"
DataFrame: TypeAlias = "pandas.DataFrame"
Series: TypeAlias = "pandas.Series"

Chance: TypeAlias = Callable[[Any], ArrayLike]
"""From a share or a distance, a probability. It may take single numbers, arrays or both."""

Rule: TypeAlias = Callable[[Any, Any], tuple[ArrayLike, ArrayLike] | list[ArrayLike]]
"""From the listener's share and the speaker's, the chances of gaining and of losing one."""

Population: TypeAlias = Union["Model", "Mixture"]
"""One kind of agent, or several."""

Mean: TypeAlias = float | Mapping[str, float]
"""The chance that an argument starts positive; for a mixture, one for all or one for each group."""

Weights: TypeAlias = Union["Distribution", ArrayLike, Mapping[int, float]]
"""Shares or counts of the agents with 0, 1, ..., M positive arguments."""

Start: TypeAlias = Weights | Mapping[str, Weights]
"""Where a population begins; for a mixture, one for all or one for each group."""

Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None
"""What fixes a run. None gives a new run each time."""

AgentStates: TypeAlias = ArrayLike | Mapping[Any, Any] | Iterable[tuple[Hashable, int]]
"""Each agent's number of positive arguments: in order, by node, or as lists by group."""

AgentGroups: TypeAlias = str | Iterable[str] | Mapping[Any, Any]
"""Each agent's group: a node attribute, names in order or by node, or lists of nodes by group."""

Graph: TypeAlias = Union[
    "networkx.Graph", "scipy.sparse.sparray", "pandas.DataFrame", NDArray[np.generic]
]
"""Who listens to whom: a graph, or its matrix."""
