"""A graph as the arrays that the kernels use."""

from typing import Any, NamedTuple

import numpy as np

from patlib._input import checks, graphs
from patlib._input.types import Floats, Graph, Ints
from patlib.simulation._engines.compile import kernel, prepare
from patlib.simulation._engines.encounter import slot

MAX_AGENTS = 10_000_000
"""Most agents that are followed one by one."""


class Lottery(NamedTuple):
    """How a uniform number picks a link in constant time. Each array has an entry for each link."""

    cumulative: Floats
    """The chance of this neighbour or an earlier one."""
    guide: Ints
    """For an agent's k-th `slot`, the first link that a number in that slot can pick."""


class Links(NamedTuple):
    """Agent k listens to ``neighbours[offsets[k]:offsets[k + 1]]``. All None means to anybody."""

    offsets: Ints | None
    neighbours: Any
    weights: Lottery | None
    """None if all neighbours are as likely."""


def size(graph: Graph) -> int:
    """The number of nodes. Refuses what is not a graph, or too large, before anything is copied."""
    n = graphs.size(graph)
    checks.at_most(n, MAX_AGENTS, "the number of nodes in graph", "use a smaller graph")
    if n < 2:
        raise ValueError(f"graph must have at least 2 nodes, got {n}")
    return n


def read(graph: Graph, weight: str | bool | None) -> Links:
    """Who listens to whom, without self-loops, repeats or links of weight zero."""
    matrix = graphs.matrix(graph, weight)
    offsets = matrix.indptr.astype(np.uint32)  # Copies, as the matrix may be the user's own.
    # Never empty, since the kernels read link 0 for an agent who has none.
    neighbours = np.array(matrix.indices if matrix.nnz else [0], dtype=np.uint32)
    weights = None
    if weight:
        weights = Lottery(matrix.data.astype(float), np.empty(matrix.nnz, dtype=np.uint32))
        prepare(_accumulate, None, offsets[:1], *weights)
        _accumulate(offsets, *weights)
    return Links(offsets, neighbours, weights)


def same(these: Links, those: Links) -> bool:
    """Whether every agent has the same speakers, with the same chances."""
    arrays = ((x.offsets, x.neighbours, *(x.weights or ())) for x in (these, those))
    return all(map(np.array_equal, *arrays))


@kernel
def _accumulate(offsets: Ints, weights: Floats, guide: Ints) -> None:
    """Turn each agent's weights into cumulative chances, which end at exactly 1, and index them."""
    for agent in range(len(offsets) - 1):
        links = range(offsets[agent], offsets[agent + 1])
        largest, total = 0.0, 0.0
        for link in links:
            largest = max(largest, weights[link])
        for link in links:
            total += weights[link] / largest
            weights[link] = total
        filled = first = np.int64(offsets[agent])
        for link in links:
            weights[link] /= total
            slots: Any = np.int64(slot(weights[link], len(links))) + 1
            reach = first + min(slots, len(links))
            guide[filled:reach] = link
            filled = reach
