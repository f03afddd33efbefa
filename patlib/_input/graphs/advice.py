"""For something that is not a graph, the line of code that turns that very thing into one.

Code stands between backticks, and calls the user's value ``graph``. The tests run all of it.
"""

import os
from collections.abc import Collection, Hashable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from patlib._input.graphs.kinds import is_a, is_table, number
from patlib._input.graphs.names import LOST_NAMES, READ_AS_TYPED
from patlib._input.types import DataFrame

_READERS = {
    ".adjlist": "nx.read_adjlist(graph)",
    ".csv": f"pd.read_csv(graph, {READ_AS_TYPED})",
    ".gexf": "nx.read_gexf(graph)",
    ".gml": "nx.read_gml(graph, label='id')",
    ".graphml": "nx.read_graphml(graph)",
    ".net": "nx.read_pajek(graph)",
    ".tsv": f"pd.read_table(graph, {READ_AS_TYPED})",
}
_ENDS = [("source", "target"), ("from", "to"), ("src", "dst"), ("listener", "speaker")]
_ROW_NUMBERS = {"unnamed: 0", "index", "id"}


def conversion(graph: Any) -> str:
    """What to pass instead of ``graph``."""
    if isinstance(graph, str | os.PathLike):
        reader = _READERS.get(Path(graph).suffix.lower())
        return f"read the file first, with {f'`{reader}`' if reader else 'networkx or pandas'}"
    if is_table(graph):
        return _for_table(graph)
    if is_a(graph, "networkx.classes.reportviews", "OutEdgeView"):
        return for_edges(graph.data(), "graph.data()")
    if isinstance(graph, Mapping):
        return _for_neighbours(graph)
    if hasattr(graph, "to_networkx"):
        return "pass `graph.to_networkx()`"
    if isinstance(graph, np.ndarray) and graph.ndim == 2 and len(graph) == 2 < graph.shape[1] - 1:
        return _either_way("its columns are edges", "nx.from_edgelist(graph.T.tolist(), nx.{})")
    if isinstance(graph, Collection) and np.iterable(graph) and (lines := _for_rows(graph)):
        return lines
    return "networkx can make a graph from most other forms"


def for_edges(rows: Collection[Any], each: str = "graph") -> str:
    """For rows of two nodes, perhaps followed by a weight or a dict of attributes."""
    if isinstance(rows, np.ndarray):
        rows, each = rows[:1].tolist(), "graph.tolist()"
    first = next(iter(rows), "uv")
    what = "its rows are edges"
    if len(first) == 2 or isinstance(first[2], Mapping):
        weight = "True" if len(first) > 2 and "weight" in first[2] else ""
        return _either_way(
            what, f"nx.from_edgelist({each}, nx.{'Multi' * bool(weight)}{{}})", weight
        )
    weighted = f"[(u, v, dict(weight=w)) for u, v, w in {each}]"
    return _either_way(what, f"nx.from_edgelist({weighted}, nx.Multi{{}})", "True")


def _either_way(what: str, line: str, weight: str = "") -> str:
    """``line`` has ``{}`` last, where the class of graph goes."""
    before, _, after = line.rpartition("{}")
    return (
        f"if {what}, pass `{before}Graph{after}`; or, if the first node of each listens to the "
        f"second but not the other way round, `{before}DiGraph{after}`"
        + (f"; to use the weights, add `weight={weight}`" if weight else "")
    )


def _for_rows(rows: Collection[Any]) -> str:
    if not all(isinstance(r, tuple | list | np.ndarray) for r in rows):
        return ""
    widths = {rows.shape[-1]} if isinstance(rows, np.ndarray) else {len(row) for row in rows}
    lines = [for_edges(rows)] if len(rows) and widths in ({2}, {3}) else []
    if widths == {len(rows)} and all(number(x) is not None for row in rows for x in row):
        lines.append("if it is a matrix, pass `np.array(graph, dtype=float)`")
    return "; ".join(lines)


def _for_neighbours(graph: Mapping[Any, Any]) -> str:
    what = "it gives each node's neighbours"
    if graph and all(isinstance(k, tuple) and number(w) is not None for k, w in graph.items()):
        weighted = "[(u, v, dict(weight=w)) for (u, v), w in graph.items()]"
        return _either_way("it gives edges", f"nx.from_edgelist({weighted}, nx.Multi{{}})", "True")
    rows = [row for row in graph.values() if isinstance(row, Mapping)]
    if any(number(w) is not None for row in rows for w in row.values()):
        weighted = "{u: {v: dict(weight=w) for v, w in row.items()} for u, row in graph.items()}"
        return _either_way(what, f"nx.{{}}({weighted})", "True")
    if all(isinstance(row, Collection) and not isinstance(row, str) for row in graph.values()):
        return _either_way(what, "nx.{}(dict(graph))")
    return _either_way("it pairs nodes", "nx.from_edgelist(graph.items(), nx.{})")


def _for_table(table: DataFrame) -> str:
    columns = table.columns.tolist()
    if len(columns) < 2:
        return "a table of edges needs two columns; check the separator that it was read with"
    if list(map(str, columns[1:])) == list(map(str, table.iloc[:, 0])):
        return "its first column names the rows, so pass `graph.set_index(graph.columns[0])`"
    names = {str(column).strip().lower(): column for column in columns}
    ends = next(([names[u], names[v]] for u, v in _ENDS if {u, v} <= names.keys()), None)
    square = ends is None and len(table) == len(columns)
    matrix = "if it is a matrix with its rows in the order of its columns, pass "
    matrix += "`graph.set_axis(graph.columns)`"
    if square and len(columns) > 3 and all(kind.kind in "biuf" for kind in table.dtypes):
        return matrix
    if ends is None:
        counted = len(columns) > 2 and next(iter(names)) in _ROW_NUMBERS
        ends = columns[counted : counted + 2]
    blanks = table[ends].isna().any(axis=None)
    source = f"graph.dropna(subset={ends!r})" if blanks else "graph"
    if (weight := _weights(table, names, ends)) is not None and not isinstance(weight, str):
        source, weight = f"{source}.rename(columns={{{weight!r}: 'weight'}})", "weight"
    line = f"nx.from_pandas_edgelist({source}, {ends[0]!r}, {ends[1]!r}, "
    # In a multigraph, the weights of repeated rows add up.
    line += "create_using=nx.{})" if weight is None else "edge_attr=True, create_using=nx.Multi{})"
    what = f"its rows are edges from {ends[0]!r} to {ends[1]!r}"
    lines = _either_way(what, line, "" if weight is None else repr(weight))
    lines += f"; {matrix}" if square else ""
    if blanks:
        lines += f". That leaves out rows with a blank end, and anyone only in them; {LOST_NAMES}"
    named = {str(node).strip() for node in table[ends].head(10_000).to_numpy().flat}
    if any(isinstance(end, str) and end.strip() in named for end in ends):
        lines += (
            ". A heading is a node too: if the file has no headings, read it with `header=None`"
        )
    return lines


def _weights(table: DataFrame, names: dict[str, Hashable], ends: list[Hashable]) -> Hashable:
    """The column that is called weight, or else the first other one of numbers."""
    others = {name: c for name, c in names.items() if c not in ends and name not in _ROW_NUMBERS}
    numeric = (column for column in others.values() if table[column].dtype.kind in "iuf")
    return next((c for name, c in others.items() if "weight" in name), next(numeric, None))
