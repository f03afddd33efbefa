"""Read a networkx graph or a matrix into the arrays that the kernels use."""

import numbers
import sys
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from patlib import _checks
from patlib.simulation._compile import kernel, prepare

MAX_AGENTS = 10_000_000
"""Most agents that are followed one by one."""

MAX_LINKS = 100_000_000
"""Most pairs of listener and speaker; an undirected edge is two."""


class Links(NamedTuple):
    """Agent k listens to ``neighbours[offsets[k]:offsets[k + 1]]``."""

    offsets: Any
    neighbours: Any
    cumulative: Any
    """The chance of this neighbour or an earlier one; None if all are as likely."""


def size(graph: Any) -> int:
    """The number of nodes. Refuses what is not a graph, or too large, before anything is copied."""
    if _is_networkx(graph):
        n = len(graph)
    elif isinstance(graph, np.ndarray) or _is_sparse(graph):
        if graph.ndim != 2 or graph.shape[0] != graph.shape[1]:
            raise ValueError(
                f"graph must be a square matrix, got shape {graph.shape}; "
                "for a list of edges, pass networkx.from_edgelist(edges)"
            )
        n = graph.shape[0]
    else:
        raise TypeError(
            "graph must be a networkx graph, a SciPy sparse matrix or a square NumPy array, got "
            f"{_checks.show(graph)}; for a list of edges, pass networkx.from_edgelist(edges)"
        )
    _checks.at_most(n, MAX_AGENTS, "the number of nodes in graph", "use a smaller graph")
    if n < 2:
        raise ValueError(f"graph must have at least 2 nodes, got {n}")
    return n


def labels(graph: Any) -> tuple[Hashable, ...] | None:
    """The nodes in the order of the agents; None for a matrix."""
    return tuple(graph) if _is_networkx(graph) else None


def links(graph: Any, weight: Any) -> Links:
    """Who listens to whom, without self-loops, repeats or links of weight zero."""
    if not (weight is None or isinstance(weight, bool | np.bool_ | str)):
        raise TypeError(
            f"weight must be True or the name of an edge attribute, got {_checks.show(weight)}"
        )
    if _is_networkx(graph):
        matrix = _from_networkx(graph, weight if isinstance(weight, str) else weight and "weight")
    elif isinstance(weight, str) and weight != "weight":
        raise ValueError(f"weight is {weight!r}, but a matrix has no names; write weight=True")
    else:
        matrix = _from_matrix(graph)
    matrix = _tidy(matrix)
    offsets = np.require(matrix.indptr, np.int32, ["C", "W"]).view(np.uint32)
    # Never empty, since the kernels read link 0 for an agent who has none.
    neighbours = np.require(matrix.indices if matrix.nnz else [0], np.int32, ["C", "W"]).view(
        np.uint32
    )
    cumulative = None
    if weight:
        cumulative = matrix.data.astype(float)
        prepare(_accumulate, None, offsets[:1], cumulative)
        _accumulate(offsets, cumulative)
    return Links(offsets, neighbours, cumulative)


def _is_networkx(graph: Any) -> bool:
    networkx = sys.modules.get("networkx")  # Whoever has such a graph has imported it.
    return networkx is not None and isinstance(graph, networkx.Graph)


def _is_sparse(graph: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and sparse.issparse(graph)


def _check_links(count: int) -> None:
    _checks.at_most(
        count, MAX_LINKS, "the number of links in graph", "for the complete graph, pass n instead"
    )


def _from_matrix(graph: Any) -> Any:
    from scipy.sparse import csr_array

    if graph.dtype.kind not in "biuf":
        raise TypeError(f"the entries of graph must be real numbers, got {graph.dtype}")
    if isinstance(graph, np.ndarray):
        _checks.at_most(graph.size, 4 * MAX_LINKS, "the size of graph", "use a sparse matrix")
        _check_links(int(np.count_nonzero(graph)))
    else:
        _check_links(graph.nnz)
    matrix = csr_array(graph)  # May share the caller's arrays, so it is never changed in place.
    matrix.check_format(full_check=True)
    if matrix.nnz and not 0 <= matrix.data.min() <= matrix.data.max() < np.inf:
        bad = matrix.data[~(np.isfinite(matrix.data) & (matrix.data >= 0))][0]
        raise ValueError(f"the entries of graph must be finite and not negative, but one is {bad}")
    return matrix


def _from_networkx(graph: Any, attribute: Any) -> Any:
    from scipy.sparse import csr_array

    rows = dict(graph.adjacency())
    offsets = np.cumsum([0, *(len(rows[node]) for node in graph)])
    _check_links(offsets[-1])
    index = {node: k for k, node in enumerate(graph)}
    columns = np.fromiter((index[v] for u in graph for v in rows[u]), np.int32, offsets[-1])
    if attribute:
        parallel = graph.is_multigraph()
        named = any(attribute in data for *_, data in graph.edges(data=True))
        if len(columns) and not named and not (parallel and attribute == "weight"):
            raise ValueError(
                f"weight asks for the attribute {attribute!r}, but no edge of graph has it; "
                "name the attribute that holds the weights, or leave weight out"
            )
        weights = (
            sum(_weight(u, v, edge, attribute) for edge in (data.values() if parallel else [data]))
            for u in graph
            for v, data in rows[u].items()
        )
        entries = np.fromiter(weights, float, len(columns))
    else:
        entries = np.ones(len(columns), dtype=bool)
    return csr_array((entries, columns, offsets.astype(np.int32)), shape=(len(graph), len(graph)))


def _weight(u: Hashable, v: Hashable, edge: Any, attribute: str) -> float:
    value = edge.get(attribute, 1)
    if not (isinstance(value, (float, int, numbers.Real)) and 0 <= float(value) < np.inf):
        raise ValueError(
            f"each weight in graph must be a finite number of at least 0, but the edge "
            f"{_checks.show((u, v))} has {attribute}={_checks.show(value)}"
        )
    return float(value)


def _tidy(matrix: Any) -> Any:
    """The matrix with sorted rows, no diagonal and no stored zeros; a copy if it has to change."""
    if matrix.has_canonical_format and matrix.data.all() and not matrix.diagonal().any():
        return matrix
    matrix = matrix.astype(float, copy=True)
    matrix.sum_duplicates()
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    matrix.data[rows == matrix.indices] = 0
    matrix.eliminate_zeros()
    return matrix


@kernel
def _accumulate(offsets: Any, weights: Any) -> None:
    """Turn each agent's weights into cumulative chances, which end at exactly 1."""
    for agent in range(len(offsets) - 1):
        links = range(offsets[agent], offsets[agent + 1])
        largest, total = 0.0, 0.0
        for link in links:
            largest = max(largest, weights[link])
        for link in links:
            total += weights[link] / largest
            weights[link] = total
        for link in links:
            weights[link] /= total
