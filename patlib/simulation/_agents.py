"""Engines that follow every agent, on the complete graph or on any other."""

from typing import Any, NamedTuple

import numpy as np
from numpy import int64, uint64

from patlib._checks import Floats
from patlib.model import Model
from patlib.simulation._compile import helper, inlined
from patlib.simulation._counts import nobody_can_move
from patlib.simulation._graph import Links
from patlib.simulation._loop import make_kernel
from patlib.simulation._random import Stream, below, bits, exponential, load, save, search, uniform

STATE = np.int16
"""Signed, so that differences between agents do not wrap round."""

_BITS = 62


class Agents(NamedTuple):
    """A population. numba compiles one kernel for each pattern of None in the last three."""

    rule: Any
    """``rule[i, j]``: a random number below the first takes i up; else, below the second, down."""
    start: Any
    """Each agent's state; empty if they are drawn."""
    start_cumulative: Floats
    states: Any
    moves: Any
    counts: Any
    offsets: Any
    neighbours: Any
    cumulative: Any


def table(model: Model) -> Any:
    """`Agents.rule`. Chances are rounded up to multiples of 2⁻⁶², so none is lost."""
    up, down = (np.ceil(chance * 2.0**_BITS).astype(np.int64) for chance in (model.up, model.down))
    return np.stack([up, up + down], axis=-1)


def population(rule: Any, n: int, start: Any, drawn: bool, links: Links | None) -> Agents:
    """Working memory for one run at a time; ``start`` is as in `Plan`."""
    cumulative = np.cumsum(start if drawn else [1.0])
    return Agents(
        rule,
        np.array([] if drawn else start, dtype=STATE),
        cumulative / cumulative[-1],
        np.empty(n, dtype=STATE),
        np.empty(n, dtype=STATE),
        np.empty(len(rule), dtype=np.int64),
        *(links or (None, None, None)),
    )


@helper
def _begin(group: Agents, words: Any) -> int:
    stream, cumulative = load(words), group.start_cumulative
    for agent in range(len(group.states)):
        if len(group.start):
            group.states[agent] = group.start[agent]
        else:
            u, stream = uniform(stream)
            group.states[agent] = search(cumulative, 0, len(cumulative), u)
    save(words, stream)
    return len(group.states)


@helper
def _count(states: Any, counts: Any) -> None:
    for i in range(len(counts)):
        counts[i] = 0
    for agent in range(len(states)):
        counts[np.uint16(states[agent])] += 1


@helper
def _record(group: Agents, shares: Floats, agents: Any) -> int:
    _count(group.states, group.counts)
    for i in range(len(shares)):
        shares[i] = group.counts[i] / len(group.states)
    for agent in range(len(agents)):
        agents[agent] = group.states[agent]
    return len(group.states) + len(shares)


@inlined
def change(rule: Any, listener: Any, speaker: Any, random_bits: Any) -> Any:
    """1, -1 or 0: what an encounter between these two states does to the listener."""
    i, j, u = np.uint16(listener), np.uint16(speaker), int64(random_bits >> uint64(64 - _BITS))
    return 2 * int64(u < rule[i, j, 0]) - int64(u < rule[i, j, 1])


@inlined
def _encounter(
    rule: Any,
    states: Any,
    offsets: Any,
    neighbours: Any,
    cumulative: Any,
    agent: Any,
    stream: Stream,
) -> tuple[Any, Stream]:
    """Find ``agent`` a speaker, and return the change in its state."""
    if offsets is None:
        speaker, stream = below(len(states) - 1, stream)
        speaker += uint64(speaker >= agent)
    else:
        first = uint64(offsets[agent])
        degree = uint64(offsets[agent + uint64(1)]) - first
        if degree == uint64(0):
            return 0, stream
        if cumulative is None:
            place, stream = below(degree, stream)
            speaker = uint64(neighbours[first + place])
        else:
            u, stream = uniform(stream)
            speaker = uint64(neighbours[search(cumulative, first, degree, u)])
    random_bits, stream = bits(stream)
    return change(rule, states[agent], states[speaker], random_bits), stream


@helper
def _no_link_is_live(group: Agents, offsets: Any, neighbours: Any) -> bool:
    states = group.states
    if offsets is None:
        _count(states, group.counts)
        return nobody_can_move(group.counts, group.rule)
    else:  # numba drops this branch when there is no graph.
        for agent in range(len(states)):
            for link in range(offsets[agent], offsets[agent + 1]):
                if group.rule[states[agent], states[neighbours[link]], 1] > 0:
                    return False
        return True


@helper
def _is_frozen(group: Agents) -> bool:
    return _no_link_is_live(group, group.offsets, group.neighbours)


@helper
def _tick(group: Agents, clock: Any) -> None:
    """End a unit of time. Looking at every link is dear, so look after 8, 16, ... quiet units."""
    clock.now += 1
    quiet = int64(clock.now - clock.last_change)
    if quiet >= 8 and quiet & (quiet - 1) == 0:
        clock.frozen = _is_frozen(group)


@helper
def _steps(group: Agents, clock: Any, words: Any, until: float, budget: int) -> int:
    """Synchronous steps: everyone reads the states from the start of the step."""
    rule, states, moves = group.rule, group.states, group.moves
    stream, work = load(words), 0
    while clock.now < until and work < budget and not clock.frozen:
        for agent in range(uint64(len(states))):
            moves[agent], stream = _encounter(
                rule, states, group.offsets, group.neighbours, group.cumulative, agent, stream
            )
        changed = STATE(0)
        for agent in range(uint64(len(states))):
            changed = STATE(changed | moves[agent])
            states[agent] += moves[agent]
        if changed:
            clock.last_change = clock.now + 1
        work += len(states)
        _tick(group, clock)
    save(words, stream)
    return work


@helper
def _events(group: Agents, clock: Any, words: Any, until: float, budget: int) -> int:
    """Asynchronous updates. The next event is timed from the start of the present unit of time."""
    rule, states, n = group.rule, group.states, len(group.states)
    stream, work, next_event = load(words), 0, clock.next_event
    if next_event < 0:
        wait, stream = exponential(stream)
        next_event = wait / n
    while clock.now < until and work < budget and not clock.frozen:
        now, last_change = clock.now, clock.last_change
        while next_event < 1 and work < budget:
            agent, stream = below(n, stream)
            move, stream = _encounter(
                rule, states, group.offsets, group.neighbours, group.cumulative, agent, stream
            )
            states[agent] += move
            last_change = max(last_change, (now + next_event) * abs(move))
            wait, stream = exponential(stream)
            next_event += wait / n
            work += 1
        clock.last_change = last_change
        if next_event >= 1:
            next_event -= 1
            _tick(group, clock)
    clock.next_event = next_event
    save(words, stream)
    return work


KERNELS = {
    "synchronous": make_kernel("agent_steps", _begin, _steps, _record, _is_frozen),
    "asynchronous": make_kernel("agent_events", _begin, _events, _record, _is_frozen),
}
