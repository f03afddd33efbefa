"""The loop over replicas and recorded times that every engine shares.

A kernel does a bounded amount of work and returns, so that Python can see an interrupt. All that
it needs to go on is in a `Batch`, and where it pauses has no effect on the random numbers.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from patlib._input.types import Floats, Ints
from patlib.simulation._engines.compile import kernel
from patlib.simulation._engines.random import Words, bits, load, save

Clock = np.record
"""How far a batch has come. It has the fields of `CLOCK`."""

CLOCK = np.dtype(
    [
        ("replica", np.int64),  # The replica being run.
        ("row", np.int64),  # The next row of its record.
        ("now", np.float64),
        ("next_event", np.float64),  # Asynchronous updates draw it ahead; negative until then.
        ("last_change", np.float64),
        ("frozen", np.bool_),
        ("recorded_frozen", np.bool_),
        ("updates", np.int64),  # Changes to the running sums since they were last summed afresh.
    ],
    align=True,
)


class Batch(NamedTuple):
    """Consecutive replicas: their random streams, their records and how far they have come."""

    streams: Words
    t: Floats
    p: Floats
    agents: Ints
    """Its last axis is empty if agents are not kept."""
    frozen_at: Floats
    carried: Ints | Floats
    """The counts or states with which each replica ends and, if it is continued, begins."""
    clock: NDArray[Any]
    """One `CLOCK`."""


Kernel = Callable[[Any, Batch, int], bool]
"""Given a population, a batch and a budget of work, it says whether any work is left."""


def make_kernel(
    name: str,
    begin: Callable[..., int],
    advance: Callable[..., int],
    record: Callable[..., int],
    is_frozen: Callable[..., bool],
    carry: Callable[..., None],
) -> Kernel:
    """The kernel of one engine. Its first three parts return the work that they did.

    ``begin(population, words, carried)`` sets the start. ``advance(population, clock, words, until,
    budget)`` runs until that time, the end of the budget or freezing. ``record(population, shares,
    agents)`` fills one row. ``is_frozen(population)`` says whether nobody can change.
    ``carry(population, carried)`` keeps the end.
    """

    def run(population: object, batch: Batch, budget: int) -> bool:
        clock = batch.clock[0]
        while budget > 0 and clock.replica < len(batch.streams):
            replica, row = clock.replica, clock.row
            words, p, agents = batch.streams[replica], batch.p[replica], batch.agents[replica]
            if row == 0:
                for _ in range(12):  # As NumPy does after seeding.
                    save(words, bits(load(words))[1])
                budget -= begin(population, words, batch.carried[replica])
                clock.now, clock.next_event, clock.last_change, clock.updates = 0, -1, 0, 0
                clock.frozen = clock.recorded_frozen = False
            if clock.now < batch.t[row] and not clock.frozen:
                budget -= advance(population, clock, words, batch.t[row], budget)
                continue
            if clock.recorded_frozen:
                for i in range(p.shape[1]):
                    p[row, i] = p[row - 1, i]
                for i in range(agents.shape[1]):
                    agents[row, i] = agents[row - 1, i]
                budget -= p.shape[1] + agents.shape[1]
            else:
                budget -= record(population, p[row], agents[row])
                clock.recorded_frozen = clock.frozen
            clock.row += 1
            if clock.row == len(batch.t):
                frozen = clock.frozen or is_frozen(population)
                batch.frozen_at[replica] = clock.last_change if frozen else math.inf
                carry(population, batch.carried[replica])
                clock.replica, clock.row, clock.now = replica + 1, 0, 0
        return clock.replica < len(batch.streams)

    return kernel(run, name)
