"""Engines for the complete graph, which follow only how many agents are in each state."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from patlib._checks import Floats
from patlib.model import Model
from patlib.simulation._compile import helper, inlined
from patlib.simulation._loop import make_kernel
from patlib.simulation._random import binomial, exponential, load, save, uniform

# Each update can put an error of 2⁻⁵³ n into a running sum, and so 2⁻⁵³ n² into the total rate. The
# sums are made afresh before that can come to 2⁻³³ of the total, however small the total is.
_UPDATES_PER_ACTIVITY = 2.0**20


class Counts(NamedTuple):
    """A well-mixed population. Counts are floats, which hold whole numbers exactly to 9e15."""

    n: float
    rule: Floats
    """``rule[j, i]``: the chances that a listener in state i goes up, and down, on meeting j."""
    start: Floats
    """Each state's count; or, if `drawn`, its probability."""
    drawn: bool
    counts: Floats
    sums: Floats
    """``sums[i]``: `rule` summed over the n - 1 partners of a listener in state i."""
    scratch: Floats


def table(model: Model) -> Floats:
    """`Counts.rule`."""
    return np.ascontiguousarray(np.stack([model.up.T, model.down.T], axis=-1))


def population(rule: Floats, n: int, start: Floats, drawn: bool) -> Counts:
    """Working memory for one run at a time."""
    size = len(rule)
    work = np.zeros(size), np.zeros((size, 2)), np.zeros(size)
    return Counts(float(n), rule, np.array(start, dtype=float), drawn, *work)


@helper
def _begin(group: Counts, words: Any) -> int:
    size, stream, left = len(group.counts), load(words), group.n
    above = 0.0
    for i in range(size - 1, -1, -1):
        group.scratch[i] = above
        above += group.start[i]
    for i in range(size):
        count = group.start[i]
        if group.drawn:
            count, stream = binomial(left, group.start[i], group.scratch[i], stream)
        group.counts[i] = count
        left -= count
    save(words, stream)
    return 10 * size


@helper
def _record(group: Counts, shares: Floats, agents: Any) -> int:
    for i in range(len(shares)):
        shares[i] = group.counts[i] / group.n
    return len(shares)


@helper
def _occupied(counts: Floats) -> tuple[int, int]:
    """The range of states outside which there is nobody."""
    low, high = 0, len(counts)
    while counts[low] == 0:
        low += 1
    while counts[high - 1] == 0:
        high -= 1
    return low, high


@helper
def _sum_afresh(group: Counts, low: int, high: int) -> int:
    """Fill ``sums[low:high]``. An occupied state gets no negative term, so nothing cancels."""
    counts, sums, rule = group.counts, group.sums, group.rule
    work = len(counts)
    for i in range(low, high):
        others = counts[i] - 1
        sums[i, 0], sums[i, 1] = others * rule[i, i, 0], others * rule[i, i, 1]
    for j in range(len(counts)):
        if counts[j] > 0:
            work += high - low
            for i in range(uint64(low), uint64(high)):
                partners = 0.0 if i == uint64(j) else counts[j]
                sums[i, 0] += partners * rule[j, i, 0]
                sums[i, 1] += partners * rule[j, i, 1]
    return work


@helper
def _is_frozen(group: Counts) -> bool:
    return nobody_can_move(group.counts, group.rule)


@helper
def nobody_can_move(counts: Any, rule: Any) -> bool:
    """Whether ``rule`` is zero for every pair of different agents."""
    for i in range(len(counts)):
        if counts[i] > 0:
            for j in range(len(counts)):
                if counts[j] > (i == j) and (rule[i, j, 0] > 0 or rule[i, j, 1] > 0):
                    return False
    return True


@helper
def _steps(group: Counts, clock: Any, words: Any, until: float, budget: int) -> int:
    """Synchronous steps: the agents of each state go up, go down or stay, as one multinomial."""
    counts, sums = group.counts, group.sums
    stream, work = load(words), 0
    while clock.now < until and work < budget and not clock.frozen:
        low, high = _occupied(counts)
        work += _sum_afresh(group, low, high) + 10 * (high - low)
        clock.now += 1
        clock.frozen = True
        risen = 0.0  # From the state below; they must not move twice.
        for i in range(low, high):
            up, down = sums[i, 0], sums[i, 1]
            if counts[i] > 0 and up + down > 0:
                clock.frozen = False
            movers, stream = binomial(counts[i], up + down, group.n - 1 - (up + down), stream)
            rising, stream = binomial(movers, up, down, stream)
            counts[i] += risen - movers
            risen = rising
            if movers > 0:
                clock.last_change = clock.now
            if movers > rising:
                counts[i - 1] += movers - rising
        if risen > 0:
            counts[high] += risen
    save(words, stream)
    return work


@inlined
def _move_partner(group: Counts, old: Any, new: Any) -> float:
    """Update the sums, put cumulative rates (times n - 1) in scratch, and return their total."""
    counts, sums, rule, total = group.counts, group.sums, group.rule, 0.0
    for i in range(uint64(len(counts))):
        up = sums[i, 0] + (rule[new, i, 0] - rule[old, i, 0])
        down = sums[i, 1] + (rule[new, i, 1] - rule[old, i, 1])
        sums[i, 0], sums[i, 1] = up, down
        total += counts[i] * abs(up + down)  # Rounding can take a sum of zero below it.
        group.scratch[i] = total
    return total


@helper
def _events(group: Counts, clock: Any, words: Any, until: float, budget: int) -> int:
    """Asynchronous updates by Gillespie's method, which skips encounters that change nothing."""
    counts, sums, cumulative = group.counts, group.sums, group.scratch
    size, stream, work = len(counts), load(words), 1
    now, next_event, updates = clock.now, clock.next_event, clock.updates
    total = cumulative[size - 1]
    allowance = _UPDATES_PER_ACTIVITY / (group.n * group.n)
    while next_event < until and work < budget:
        if next_event >= 0:
            clock.last_change = now = next_event
            u, stream = uniform(stream)
            v, stream = uniform(stream)
            old = uint64(0)
            while cumulative[old] <= u * total:
                old += uint64(1)
            up, down = abs(sums[old, 0]), abs(sums[old, 1])
            new = old + uint64(2) * uint64(v * (up + down) < up) - uint64(1)
            counts[old] -= 1
            counts[new] += 1
            total = _move_partner(group, old, new)
            updates += 1
            work += size
        if next_event < 0 or updates > allowance * total:
            work += _sum_afresh(group, 0, size)
            total, updates = _move_partner(group, uint64(0), uint64(0)), 0
            clock.frozen = total == 0
        wait, stream = exponential(stream)
        next_event = now + wait * (group.n - 1) / total if total > 0 else math.inf
    clock.now = until if next_event >= until else now
    clock.next_event, clock.updates = next_event, updates
    save(words, stream)
    return work


KERNELS = {
    "synchronous": make_kernel("count_steps", _begin, _steps, _record, _is_frozen),
    "asynchronous": make_kernel("count_events", _begin, _events, _record, _is_frozen),
}
