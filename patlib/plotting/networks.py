"""Draw agents on a graph."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from patlib._input import checks, graphs
from patlib._input.graphs.nodes import PerNode
from patlib._input.types import Graph
from patlib.distribution import Trajectory
from patlib.plotting.style import OPINIONS, axes

MAX_NODES = 20_000
_MOST_FOR_SPRINGS = 499  # From 500 nodes on, networkx takes many seconds over a layout.
_EDGES = "#808080b0"  # Faint on a light page and on a dark one.


def network(
    run: Trajectory,
    graph: Graph,
    ax: Axes | None = None,
    *,
    t: float | None = None,
    positions: PerNode | None = None,
    **style: Any,
) -> Axes:
    """Draw a graph with each agent coloured from against to for.

    Parameters
    ----------
    run : Trajectory
        From `patlib.simulate` on this graph, with ``keep_agents=True``.
    graph : any graph that `patlib.simulate` takes
        Up to 20,000 nodes. Edges are drawn without arrows or weights.
    t : float, optional
        One of the recorded times. The default is the last.
    positions : dict or array, optional
        An (x, y) for each node. The default, for fewer than 500 nodes, is a spring layout that is
        the same on every call.
    **style
        Passed to ``networkx.draw_networkx_nodes``, such as ``node_size`` or ``node_shape``.

    Examples
    --------
    >>> import networkx as nx
    >>> import patlib as pat
    >>> club = nx.karate_club_graph()
    >>> run = pat.simulate(pat.Model(M=5, alpha=3), graph=club, keep_agents=True, seed=1)
    >>> ax = pat.plotting.network(run, club, t=50)
    """
    import networkx as nx

    if not isinstance(run, Trajectory) or run.agents is None:
        raise ValueError("run must come from pat.simulate(..., graph=graph, keep_agents=True)")
    n = run.agents.shape[1]
    checks.at_most(n, MAX_NODES, "the number of nodes to draw", "draw run.plot() instead")
    size, own = graphs.size(graph), graphs.labels(graph) or range(n)
    nodes = list(run.nodes or own)
    if size != n or set(own) != set(nodes):
        raise ValueError("graph must have the nodes of the graph that run was simulated on")
    plain = nx.empty_graph(0)
    plain.add_nodes_from(own)
    plain.add_edges_from((own[u], own[v]) for u, v in graphs.edges(graph))
    rows = np.flatnonzero(run.t == (run.t[-1] if t is None else checks.real("t", t)))
    if not rows.size:
        raise ValueError(f"t must be a recorded time, {checks.show(run.t.tolist())}, got {t:g}")
    if positions is None:
        checks.at_most(n, _MOST_FOR_SPRINGS, "the number of nodes to lay out", "pass positions")
    layout = nx.spring_layout(plain, seed=1) if positions is None else positions
    positions = dict(zip(nodes, graphs.places(layout, nodes), strict=True))

    ax = axes(ax)
    nx.draw_networkx_edges(plain, positions, width=0.5, edge_color=_EDGES, ax=ax)
    colours = OPINIONS(run.agents[rows[0]] / run.M)
    look = {"node_size": min(45, 3000 / n), "node_color": colours, "linewidths": 0, **style}
    nx.draw_networkx_nodes(plain, positions, nodes, ax=ax, **look)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax
