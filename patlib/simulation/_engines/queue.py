"""Asynchronous encounters, drawn a thousand ahead so that their waits for memory overlap.

When an encounter happens, who listens, to whom, and the random word that decides it do not depend
on anybody's state. So `draw` settles all that first, with the random numbers in the order of one
encounter after another. On a graph it makes several passes, each of which asks early for what the
next will read. Only `apply` looks at the states.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import int64, uint64

from patlib._input.types import Floats, Ints
from patlib.simulation._engines.compile import inlined, likely, prefetch, select
from patlib.simulation._engines.encounter import BITS, change, guided, slot, speaker
from patlib.simulation._engines.links import Lottery
from patlib.simulation._engines.random import (
    Stream,
    Whole,
    Words,
    below,
    bits,
    exponential,
    uniform,
)

LENGTH = 1000
_NO_LINK = 0xFFFFFFFF


class Queue(NamedTuple):
    """Working memory, with one entry for each encounter."""

    times: Floats
    listeners: Ints
    speakers: Ints
    """On a graph this first holds the link to the speaker."""
    random: Words
    picks: Floats
    """With weights, the uniform number that picks the speaker."""


def queue() -> Queue:
    times, picks = np.empty((2, LENGTH))
    listeners, speakers = np.empty((2, LENGTH), dtype=np.uint32)
    return Queue(times, listeners, speakers, np.empty(LENGTH, dtype=uint64), picks)


@inlined
def draw(
    queue: Queue,
    n: Whole,
    offsets: Ints | None,
    neighbours: Any,
    weights: Lottery | None,
    time: float,
    most: int,
    stream: Stream,
) -> tuple[Whole, float, Stream]:
    """Queue encounters from ``time`` up to 1. Return how many, and the time of the next."""
    times, listeners, speakers, random, picks = queue
    size, room = uint64(0), uint64(min(most, LENGTH))
    while time < 1 and size < room:
        agent, stream = below(n, stream)
        if offsets is None:
            speakers[size], stream = speaker(n, None, None, None, agent, stream)
        else:
            first = uint64(offsets[agent])
            degree = uint64(offsets[agent + uint64(1)]) - first
            if not likely(degree > uint64(0)):
                speakers[size] = _NO_LINK
            elif weights is None:
                place, stream = below(degree, stream)
                speakers[size] = first + place
                prefetch(neighbours, first + place)
            else:
                picks[size], stream = uniform(stream)
                speakers[size] = place = first + slot(picks[size], degree)
                prefetch(weights.guide, place)
        times[size], listeners[size] = time, agent
        random[size], stream = bits(stream)
        wait, stream = exponential(stream)
        time += wait / n
        size += uint64(1)
    if weights is not None:
        for k in range(size):
            if speakers[k] != _NO_LINK:
                speakers[k] = place = uint64(weights.guide[speakers[k]])
                prefetch(weights.cumulative, place)
                prefetch(neighbours, place)
        for k in range(size):
            if speakers[k] != _NO_LINK:
                speakers[k] = guided(weights.cumulative, speakers[k], picks[k])
    if neighbours is not None:
        for k in range(size):
            speakers[k] = uint64(neighbours[speakers[k]]) if speakers[k] != _NO_LINK else n
    return int64(size), time, stream


@inlined
def apply(queue: Queue, size: Whole, thresholds: Ints, states: Ints) -> Any:
    """Hold the encounters in order. Return the place of the last that changed a mind, or -1."""
    last = int64(-1)
    for k in range(uint64(size)):
        agent, random = queue.listeners[k], queue.random[k] >> uint64(64 - BITS)
        move = change(thresholds, states[agent], states[queue.speakers[k]], random)
        states[agent] += move
        last = select(move != 0, int64(k), last)
    return last
