"""Check what a user asked for, and turn it into a plan that any worker can run."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from patlib import _checks
from patlib._checks import Floats
from patlib.distribution import starting_distribution
from patlib.model import Model, require_model
from patlib.simulation import _agents, _counts, _encounter, _graph
from patlib.simulation._graph import MAX_AGENTS, Links

MAX_N = MAX_STEPS = 10**15
"""Counts and times are floats, which hold whole numbers exactly to 9e15."""

MAX_REPLICAS = 10_000_000


@dataclass(frozen=True)
class Plan:
    """All that the replicas of a simulation have in common."""

    model: Model
    n: int
    t: Floats
    update: str
    start: Any
    """The probability of each state if `drawn`; otherwise each agent's state."""
    drawn: bool
    links: Links | None
    keep_agents: bool

    @property
    def by_counts(self) -> bool:
        """Whether it is enough to know how many agents are in each state."""
        return self.links is None and not self.keep_agents

    @property
    def variant(self) -> Hashable:
        """Plans that agree in this run the same compiled version of a kernel."""
        if self.by_counts:
            return None
        return _agents.working_type(self.model.M), *(x is None for x in self.links or ())

    @cached_property
    def rule(self) -> Any:
        """The model's table in the form that the engine reads. Threads share it."""
        return (_counts if self.by_counts else _encounter).table(self.model)

    def engine(self) -> tuple[Any, Any]:
        """The kernel, and fresh working memory for it."""
        if not self.by_counts:
            agents = _agents.population(self.rule, self.n, self.start, self.drawn, self.links)
            return _agents.KERNELS[self.update], agents
        start = self.start if self.drawn else np.bincount(self.start, minlength=self.model.M + 1)
        counts = _counts.population(self.rule, self.n, start, self.drawn)
        return _counts.KERNELS[self.update], counts


def make_plan(
    model: Any,
    replicas: int,
    *,
    n: Any,
    steps: Any,
    mu: Any,
    start: Any,
    agents: Any,
    graph: Any,
    weight: Any,
    update: Any,
    record_every: Any,
    keep_agents: Any,
) -> tuple[Plan, tuple[Hashable, ...] | None]:
    """The plan, and the labels of the agents if they have any."""
    M = require_model(model).M
    update = _checks.option("update", update, ("synchronous", "asynchronous"))
    steps = _checks.whole("steps", steps)
    _checks.at_most(steps, MAX_STEPS, "steps", "for longer times, use pat.integrate")
    record_every = min(_checks.whole("record_every", record_every, low=1), max(steps, 1))
    _checks.at_most(replicas, MAX_REPLICAS, "replicas", "run several ensembles")
    if not isinstance(keep_agents, bool | np.bool_):
        raise TypeError(f"keep_agents must be True or False, got {_checks.show(keep_agents)}")
    if graph is None and weight is not None and weight is not False:
        raise ValueError(f"weight is {_checks.show(weight)}, but there is no graph; pass one too")
    if agents is not None and (mu is not None or start is not None):
        other = "start" if mu is None else "mu"
        raise ValueError(f"give agents or {other}, not both: each of them sets the start")

    sizes = {} if n is None else {"n": _checks.whole("n", n, low=2)}
    nodes = None
    if graph is not None:
        sizes["the number of nodes in graph"] = count = _graph.size(graph)
        nodes = _graph.labels(graph)
        if _is_labelled(agents):
            agents = _by_node(agents, nodes or range(count))
    elif isinstance(agents, Mapping):
        nodes, agents = tuple(agents), list(agents.values())
    if agents is None:
        begin = starting_distribution(M, mu, start).p
    else:
        begin = _states(agents, M)
        sizes["the length of agents"] = len(begin)
    n = _one_size(sizes)
    if keep_agents:
        _checks.at_most(n, MAX_AGENTS, "n", "leave out keep_agents, and only counts are followed")

    rows = -(-steps // record_every) + 1
    fewer = "raise record_every or lower " + ("steps" if replicas == 1 else "steps or replicas")
    _checks.record_fits(rows * (replicas * (M + 1) + 1), fewer)
    if keep_agents:  # A share takes the room of four agents.
        values = replicas * rows * (n + 4 * (M + 1))
        _checks.record_fits(values, f"leave out keep_agents, {fewer}", itemsize=2)

    t = np.arange(rows, dtype=float)
    t *= record_every
    t[-1] = steps
    links = None if graph is None else _graph.links(graph, weight)
    return Plan(model, n, t, update, begin, agents is None, links, bool(keep_agents)), nodes


def streams(seed: Any, replicas: int) -> Any:
    """A generator's state for each replica: 192 random bits and a counter."""
    if not (seed is None or isinstance(seed, np.random.SeedSequence | np.random.Generator)):
        try:
            seed = _checks.whole("seed", seed)
        except TypeError:
            raise TypeError(
                "seed must be a whole number, a SeedSequence, a Generator or None, "
                f"got {_checks.show(seed)}"
            ) from None
    words = np.random.default_rng(seed).integers(2**64, size=(replicas, 4), dtype=np.uint64)
    words[:, 3] = 1
    return words


def _one_size(sizes: dict[str, int]) -> int:
    if not sizes:
        raise TypeError("give the number of agents, as in n=1000, or else agents or graph")
    if len(set(sizes.values())) > 1:
        said = " and ".join(f"{what} is {size}" for what, size in sizes.items())
        raise ValueError(f"{said}; these must agree{', or leave n out' if 'n' in sizes else ''}")
    n = max(sizes.values())
    _checks.at_most(n, MAX_N, "n", "for an infinite population, use pat.integrate")
    return n


def _is_labelled(agents: Any) -> bool:
    return isinstance(agents, Mapping) or (hasattr(agents, "iloc") and agents.ndim == 1)


def _by_node(agents: Any, nodes: Sequence[Hashable]) -> list[Any]:
    states = dict(agents.items())
    if len(states) < len(agents):
        raise ValueError("agents names a node twice; give each node one state")
    missing = [node for node in nodes if node not in states]
    if missing:
        raise ValueError(
            f"agents must give a state for every node of graph, but has none for "
            f"{_checks.show(missing)}; add them, or pass a list in the order of the nodes"
        )
    if len(states) > len(nodes):
        known = set(nodes)
        strangers = [label for label in states if label not in known]
        raise ValueError(f"agents names {_checks.show(strangers)}, not in graph; leave them out")
    return [states[node] for node in nodes]


def _states(agents: Any, M: int) -> Any:
    values = _checks.vector("agents", agents)
    if len(values) < 2:
        raise ValueError(
            f"agents must list the states of at least 2 agents, got {_checks.show(agents)}; "
            "the number of agents is n"
        )
    bad = (values < 0) | (values > M) | (values != np.floor(values))
    if bad.any():
        advice = ""
        if values.min() >= -1 and values.max() <= 1:
            advice = "; for opinions from -1 to 1, pass np.round(M * (opinions + 1) / 2)"
            if values.min() >= 0:
                advice += ", and for shares from 0 to 1, np.round(M * shares)"
        raise ValueError(
            f"agents must be numbers of positive arguments, whole and from 0 to M = {M}, "
            f"but entry {bad.argmax()} is {values[bad.argmax()]:g}{advice}"
        )
    return values.astype(_agents.STATE)
