"""The model of Mäs and Flache (2013), the paper's, and the six that lie between them.

The paper leaves out three assumptions, and a keyword puts back each: ``tries=math.inf`` (listeners
choose their speakers), ``pool`` (there are only so many arguments) and ``forget="oldest"``.

`simulate` follows every agent's hand. `integrate` follows the share ``q[s]`` of each kind of hand::

    dq/dt = plus @ (q * A) + minus @ (q * B)
    A = g(H) * h @ (p * a),   B = g(H) * h @ (p * (1 - a)),   H = h @ p

A listener hears positive arguments at the rate A and negative ones at the rate B, and the matrices
say what each does to a hand. Its tries multiply both rates by ``g(H) = (1 - (1 - H)**tries) / H``.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy import int64, uint64
from numpy.typing import ArrayLike

from patlib import rates
from patlib._core.history import Leg
from patlib._input import checks
from patlib._input.types import Floats, Ints, Seed
from patlib._running import stepping
from patlib._running.progress import progress
from patlib.distribution import Distribution, Trajectory
from patlib.model import Model
from patlib.simulation import _plan, _run
from patlib.simulation._engines.compile import helper, inlined, kernel, prefetch, prepare
from patlib.simulation._engines.random import Stream, below, exponential, load, save, uniform

__all__ = ["Assumptions", "integrate", "simulate"]

MAX_AGENTS, MAX_HELD, MAX_POOL = 10**7, 10**8, 10**9
MAX_ORDERED_M, MAX_TIME = 10, 1e9


@dataclass(frozen=True)
class Assumptions:
    """The model that made a result, which keeps it as ``.model``. See `simulate` for the fields.

    Examples
    --------
    >>> import patlib as pat
    >>> pat.ancestor.integrate(5, 3, [10], pool=30).model
    Assumptions(M=5, alpha=3.0, tries=1, pool=30, forget='random')
    """

    M: int
    alpha: float
    tries: float = 1
    pool: int | None = None
    forget: Literal["random", "oldest"] = "random"

    no_sequel = (
        "after comes from pat.ancestor, whose assumptions would be lost; make a longer run there, "
        "or pass start=after.final to begin another model from its last shares"
    )

    def __post_init__(self) -> None:
        M, tries, pool = checks.arguments(self.M), self.tries, self.pool
        if not (isinstance(tries, float | np.floating) and tries == math.inf):
            try:
                tries = checks.whole("tries", tries, low=1)
            except (TypeError, ValueError) as error:
                raise type(error)(f"{error}; for no limit, pass math.inf") from None
            checks.at_most(tries, 1e300, "tries", "for no limit, pass math.inf")
        if pool is not None:
            try:
                pool = checks.whole("pool", pool, low=M)
            except (TypeError, ValueError) as error:
                advice = f"each side must fill a hand of M = {M}; for no limit, pass None"
                raise type(error)(f"{error}; {advice}") from None
            checks.at_most(pool, MAX_POOL, "pool", "for no limit, pass None")
        checks.option("forget", self.forget, ("random", "oldest"))
        vars(self).update(M=M, alpha=checks.real("alpha", self.alpha), tries=tries, pool=pool)


def simulate(
    M: int,
    alpha: float,
    n: float,
    steps: float,
    *,
    tries: float = 1,
    pool: int | None = None,
    forget: Literal["random", "oldest"] = "random",
    mu: float = 0.5,
    record_every: float = 1,
    seed: Seed = None,
) -> Trajectory:
    """Run a finite group, one encounter at a time. The defaults give the paper's model.

    Parameters
    ----------
    M, alpha : int, float
        Arguments per agent and the strength of homophily, as in `patlib.Model`.
    n : int
        The number of agents, at least 2.
    steps : int
        How long to run. A step is exactly ``n`` encounters, each with a random listener. In
        `patlib.simulate`, asynchronous, it is ``n`` on average, which shows only in a tiny group.
    tries : int or math.inf
        The listener meets others at random until it attends to one, at most this often.
        ``math.inf`` picks the speaker in proportion to the homophily; if that is 0 for everyone,
        nothing happens.
    pool : int, optional
        There are this many distinct arguments on each side, at least ``M``, and a hand holds none
        twice. One that the listener has already becomes its newest, and nothing is dropped.
        Without a pool, every argument that is heard is new.
    forget : str
        Which argument makes room for a new one: a ``"random"`` one, or the ``"oldest"``.
    mu : float
        At the start, each place in a hand is positive with this probability.
    record_every : int
        Steps between records. The start and the last step are always recorded.
    seed : int, SeedSequence or Generator, optional
        The same seed gives the same run, whatever ``record_every`` is.

    Notes
    -----
    A group in which no opinion can change again is not simulated further. The limits are 1e7 for
    ``n``, 1e8 for ``n * M``, 1e9 for ``pool``, 1e15 for ``steps`` and 800 MB for the record. The
    result cannot be continued with ``after``. The first call takes a few seconds to compile.

    Examples
    --------
    Mäs and Flache's own model, in the setting of their Figure 2:

    >>> import math
    >>> import patlib as pat
    >>> run = pat.ancestor.simulate(10, 9, n=100, steps=2000, tries=math.inf, pool=30,
    ...                             forget="oldest", seed=2)
    >>> run.final.peaks
    (0, 10)
    """
    model = Assumptions(M, alpha, tries, pool, forget)
    M, n, mu = model.M, checks.whole("n", n, low=2), checks.mean(mu)
    instead = "for an infinite population, use pat.ancestor.integrate"
    checks.at_most(n, MAX_AGENTS, "n", instead)
    checks.at_most(n * M, MAX_HELD, "n * M, the number of arguments held,", instead)
    t = _plan.record_times(steps, record_every, M + 1)
    leg = Leg(0.0, model, n, "asynchronous", _plan.repeatable(seed))
    words = _plan.streams(seed if isinstance(seed, np.random.Generator) else leg.seed, 1)[0]
    h = (1 - np.arange(M + 1) / M) ** model.alpha
    kind = np.uint8 if (model.pool or 0) <= 128 else np.uint32  # Small hands stay in the cache.
    group = _Group(
        *(model.alpha, h, float(model.tries), model.pool or 0, forget == "oldest", mu),
        hands=np.empty((n, M), kind),
        states=np.zeros(n, np.int16),
        counts=np.zeros(M + 1, np.int64),
    )
    p, clock = np.empty((len(t), M + 1)), np.zeros(3, np.int64)
    with progress(t[-1] + 1, "simulation") as report:
        prepare(_work, kind, group, words, clock, t, p, 0, meanwhile=lambda: report(0))
        while clock[2] < len(t):
            _work(group, words, clock, t, p, _run.CHUNK)
            report(clock[0] + clock[1] / n)
    return Trajectory._made(t=checks.frozen(t), p=checks.frozen(p), groups=None, legs=(leg,))


class _Group(NamedTuple):
    alpha: float
    h: Floats
    """The homophily between agents who are 0, 1, ..., M positive arguments apart."""
    tries: float
    pool: int
    """0 if there is none."""
    oldest: bool
    mu: float
    hands: Ints
    """A row for each agent, from oldest to newest. Odd numbers are positive arguments."""
    states: Ints
    counts: Ints


@kernel
def _work(group: _Group, words: Any, clock: Any, t: Floats, p: Floats, budget: int) -> None:
    """Do some work and return, so that Python can see an interrupt. Step 0 deals the hands."""
    (n, M), (step, turn, row) = group.hands.shape, clock
    while budget > 0 and row < len(t):
        if step == 0:
            _deal(group, words, turn)
            turn, budget = turn + 1, budget - M * M
        else:
            turn, budget = _encounters(group, words, turn, budget)
        if turn == n:
            frozen = _is_frozen(group)
            while row < len(t) and (frozen or t[row] == step):
                for i in range(M + 1):
                    p[row, i] = group.counts[i] / n
                row += 1
            step, turn = step + 1, 0
    clock[0], clock[1], clock[2] = step, turn, row


@inlined
def _place(hand: Any, argument: Any) -> Any:
    """Where the argument is in the hand; -1 if it is not there."""
    for k in range(len(hand)):
        if hand[k] == argument:
            return k
    return -1


@helper
def _deal(group: _Group, words: Any, agent: int) -> None:
    hand, stream = group.hands[agent], load(words)
    for k in range(len(hand)):
        u, stream = uniform(stream)
        hand[k] = sign = int64(u < group.mu)
        while group.pool:
            number, stream = below(group.pool, stream)
            hand[k] = 2 * int64(number) + sign
            if _place(hand, hand[k]) == k:
                break
        group.states[agent] += sign
    group.counts[group.states[agent]] += 1
    save(words, stream)


@helper
def _encounters(group: _Group, words: Any, turn: int, budget: int) -> tuple[int, int]:
    """Go on until the end of the step or of the budget."""
    (n, M), states, stream = group.hands.shape, group.states, load(words)
    patience = int64(min(group.tries, n))
    while turn < n and budget > 0:
        listener, stream = below(n, stream)
        prefetch(group.hands, listener * uint64(M))
        state, found, speaker = states[listener], False, listener
        for _ in range(patience):  # On average M + 1 tries will do, whatever n is.
            speaker, stream = below(n - 1, stream)
            speaker += uint64(speaker >= listener)
            u, stream = uniform(stream)
            budget -= 1
            found = u < group.h[uint64(abs(states[speaker] - state))]
            if found:
                break
        if not found and group.tries > n:
            found, speaker, stream = _search(group, listener, group.tries - n, stream)
        turn, budget = turn + 1, budget - M
        if not found:
            continue
        said, stream = below(M, stream)
        hand, argument = group.hands[listener], group.hands[speaker, said]
        place = _place(hand, argument) if group.pool else -1  # A known one replaces itself.
        if place < 0:
            spare, stream = (uint64(0), stream) if group.oldest else below(M, stream)
            place = int64(spare)
        states[listener] += int64(argument & 1) - int64(hand[uint64(place)] & 1)
        group.counts[uint64(state)] -= 1
        group.counts[uint64(states[listener])] += 1
        while group.oldest and place < M - 1:
            hand[uint64(place)], place = hand[uint64(place + 1)], place + 1
        hand[uint64(place)] = argument
    save(words, stream)
    return turn, budget


@helper
def _search(group: _Group, listener: Any, tries: float, stream: Stream) -> tuple[bool, Any, Stream]:
    """Whether a lonely listener's remaining tries find a speaker, and whom, in one pass.

    Everyone calls after an exponential wait of rate h, and the first is heard. The waits are
    compared by their logarithms, as h may be too small for a float.
    """
    (n, M), speaker, first, H = group.hands.shape, listener, math.inf, 0.0
    for other in range(uint64(n)):
        gap = abs(group.states[other] - group.states[listener])
        if other != listener and gap < M:
            wait, stream = exponential(stream)
            called = math.log(wait) - group.alpha * math.log1p(-gap / M)
            H += group.h[gap]
            if called < first:
                speaker, first = other, called
    u, stream = uniform(stream)
    found = tries == math.inf or u < -math.expm1(tries * math.log1p(-H / (n - 1)))
    return found and speaker != listener, speaker, stream


@helper
def _is_frozen(group: _Group) -> bool:
    """Whether all are at extremes that hear no other, or hold the same arguments from a pool."""
    (n, M), counts = group.hands.shape, group.counts
    if counts[0] + counts[M] == n:
        return group.alpha > 0 or counts[0] * counts[M] == 0
    if not group.pool or counts[group.states[0]] < n:
        return False
    for agent in range(1, n):
        for argument in group.hands[agent]:
            if _place(group.hands[0], argument) < 0:
                return False
    return True


def integrate(
    M: int,
    alpha: float,
    times: ArrayLike,
    *,
    tries: float = 1,
    pool: int | None = None,
    forget: Literal["random", "oldest"] = "random",
    mu: float = 0.5,
) -> Trajectory:
    """Solve the rate equations of an infinite population. The defaults give `patlib.integrate`.

    ``times`` are increasing times at which to record, and time 0 is put in front if it is missing.
    They may reach 1e9, or 1e20 with one try and random forgetting. The other parameters are those
    of `simulate`.

    Notes
    -----
    With ``forget="oldest"`` there is an equation for each of the ``2 ** M`` sequences of signs, and
    ``M`` is at most 10. A pool needs no more equations: the arguments of a side start equally
    common and stay so, so one that is heard is any of them with the same chance.

    Shares are good to about 1e-8. A start at ``mu=0.5`` stays even, though with several tries the
    least disturbance may tip it.

    Examples
    --------
    Listeners who choose their speakers shift the group's mean:

    >>> import math
    >>> import patlib as pat
    >>> pat.ancestor.integrate(5, 3, [1000], tries=math.inf, mu=0.55).mean.round(4)
    array([0.55  , 0.8726])
    """
    model, t, mu = Assumptions(M, alpha, tries, pool, forget), checks.times(times), checks.mean(mu)
    M, pool = model.M, model.pool
    tries = float(model.tries) if model.alpha else 1  # Without homophily the first try succeeds.
    if forget == "oldest" and M > MAX_ORDERED_M:
        raise ValueError(
            f'forget="oldest" needs an equation for each of the 2**{M} sequences of signs, and the '
            f"limit is M = {MAX_ORDERED_M}; for more arguments, use pat.ancestor.simulate"
        )
    if forget == "random" and tries == 1:  # That is a changed rule and no more.
        known = M / (pool or math.inf)

        def rule(a: Floats, b: Floats) -> tuple[Floats, Floats]:
            return (1 - a) * b * (1 - known * a), a * (1 - b) * (1 - known * (1 - a))

        changed = Model(M, alpha, rule=rule) if pool else Model(M, alpha)
        p = rates.integrate(changed, t, mu=mu).p
    else:
        p = _follow(model, tries, t, mu)
    return Trajectory._made(
        t=checks.frozen(t), p=checks.frozen(p), groups=None, legs=(Leg(0.0, model),)
    )


def _signs(M: int) -> Ints:
    """A column of 0s and 1s for each sequence, from the newest argument to the oldest."""
    return np.arange(2**M) >> np.arange(M)[:, None] & 1


def _kinds(model: Assumptions) -> tuple[Ints, Any, Any]:
    """Each kind of hand's positive arguments, and the matrices ``plus`` and ``minus``.

    A kind is that number itself or, if order matters, the signs as bits, with the newest lowest.
    Either way the kinds in reverse order are their mirror images.
    """
    from scipy.sparse import coo_array, diags_array

    M, each = model.M, 1 / (model.pool or math.inf)  # The chance of hearing a given argument.
    if model.forget == "random":
        i = s = np.arange(M + 1)
        moves = [(np.minimum(s + 1, M), (1 - i * each) * (M - i) / M)]
    else:
        s, signs = np.arange(2**M), _signs(M)
        i = signs.sum(axis=0)
        # Take out place k, let the newer arguments age, and add a positive one.
        without = [s - s % 2 ** (k + 1) + 2 * (s % 2**k) + 1 for k in range(M)]
        moves = [(without[-1], 1 - i * each), *zip(without, signs * each, strict=True)]
    plus: Any = sum(coo_array((rate * (to != s), (to, s)), (len(s), len(s))) for to, rate in moves)
    plus = (plus - diags_array(plus.sum(axis=0))).tocsr()
    return i, plus, plus[::-1, ::-1]


def _follow(model: Assumptions, tries: float, t: Floats, mu: float) -> Floats:
    """The shares at each time, by the equations at the top of this file."""
    (i, plus, minus), M = _kinds(model), model.M
    checks.at_most(t[-1], MAX_TIME, "the last of times", "ask for earlier times")
    checks.record_fits(len(t) * len(i), "ask for fewer times")
    a, s = np.arange(M + 1) / M, np.arange(len(i))
    h = (1 - abs(a[:, None] - a)) ** model.alpha
    offers = [(plus, h * a), (minus, h * (1 - a))]
    # An even start has one unknown for each pair of mirror images, so rounding cannot tip it.
    unknown = np.minimum(s, s[::-1]) if mu == 0.5 else s
    size = unknown.max() + 1
    spread = np.eye(size)[unknown]
    tally = np.eye(M + 1)[i].T @ spread
    start = (Distribution.binomial(M, mu).p / np.bincount(i))[i][:size]
    # Rounding leaks into conserved sums, and would forbid a long step, so each is tethered.
    sums = np.ones((1, len(s)))
    if model.pool is None and tries == 1:  # The mean, with more weight on newer arguments.
        weighted = np.average(_signs(M), axis=0, weights=np.arange(M, 0, -1))
        sums = np.vstack([sums, weighted - mu])

    def speakers(y: Floats) -> tuple[Floats, Floats, Floats]:
        """p, H and H g(H). A share that rounding took below 0 must not make a rate negative."""
        p = tally @ abs(y)
        H = (h @ p).clip(1e-300, 1 - 1e-16)
        return p, H, -np.expm1(tries * np.log1p(-H))

    def rate(_: float, y: Floats) -> Floats:
        p, H, found = speakers(y)
        change: Any = sum(move @ (y[unknown] * (side @ p / H * found)[i]) for move, side in offers)
        return change[:size] - y * (sums @ (y - start)[unknown] @ sums[:, :size])

    def jacobian(_: float, y: Floats) -> Floats:
        (p, H, found), matrix = speakers(y), -(sums * y[unknown]).T @ (sums @ spread)
        slope = 0 if tries == math.inf else tries * (1 - found) / (1 - H)
        for move, side in offers:
            share = side @ p / H
            change = (found[:, None] * side + (share * (H * slope - found))[:, None] * h) @ tally
            as_speaker = (y[unknown] / H[i])[:, None] * change[i] * np.copysign(1, y)
            matrix += move @ ((share * found)[i, None] * spread + as_speaker)
        return matrix[:size]

    # A start that is all but unanimous may still move far, so the tolerance follows its minority.
    atol = 1e-16 * max(min(mu, 1 - mu), 1e-100)

    def frozen(y: Floats) -> bool:
        p = abs(tally @ y)
        return p[1:-1].sum() + h[0, -1] * p[0] * p[-1] < atol

    options = {"jac": jacobian, "rtol": 1e-10, "atol": atol, "first_step": 1e-3}
    y = stepping.record(rate, start, t, "rate equations", frozen, stepping.MOST_CALLS, **options)
    stepping.require_accuracy(y, sums @ spread)
    return stepping.without_noise(y @ tally.T, 10 * atol)
