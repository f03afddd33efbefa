"""The check of each coding exercise, in the order of the chapters."""

from itertools import product

import numpy as np
import scipy

import patlib as pat
from patlib.exercises._trial import formula
from patlib.exercises.compare import Answer, Wrong, expect, numbers

# The model


def _copy_first(answer: Answer) -> None:
    for i, j, M, alpha in [(3, 2, 5, 0), (3, 2, 5, 1), (1, 6, 8, 2.5), (0, 4, 4, 0), (2, 2, 3, 3)]:
        model = pat.Model(M, alpha)
        wanted = [table[i, j] * M / (M + 1) for table in (model.up, model.down)]
        case = f"for up and down with i = {i}, j = {j}, M = {M} and alpha = {alpha}"
        expect(answer(i, j, M, alpha), wanted, case)


# Rate equations


def _rethinking(answer: Answer) -> None:
    for weights, alpha, epsilon in [([1, 2, 5], 1, 0.1), ([3, 0, 1, 2, 2, 2], 3, 0.02)]:
        p = pat.Distribution(weights).p
        model = pat.Model(len(p) - 1, alpha)
        # To reconsider is to hear a speaker whose arguments are even, and to listen for certain.
        always = pat.Model(model.M, alpha=0)
        coin = pat.Distribution.binomial(model.M).p
        flux = (p * (always.up @ coin))[:-1] - (p * (always.down @ coin))[1:]
        wanted = pat.rates.derivative(model, p)
        wanted[:-1] -= epsilon * flux
        wanted[1:] += epsilon * flux
        expect(answer(p.copy(), model, epsilon), wanted, f"for {model} and epsilon = {epsilon}")


# Consensus or polarisation


def _bimodality(answer: Answer) -> None:
    for weights in ([1, 2, 1], [1, 0, 0, 3], [1, 1, 2, 4, 12]):
        state = pat.Distribution(weights)
        expect(answer(state.p.copy()), state.bimodality, f"for p = {state.p.tolist()}")


# Without homophily


def _broadcast(answer: Answer) -> None:
    """Mix the rate equations with the same rule applied to a speaker who never changes."""
    for p, epsilon, b in (
        ([0.5, 0.0, 0.5], 0.0, 0.9),
        ([0.1, 0.2, 0.3, 0.4], 1.0, 0.25),
        ([0.4, 0.3, 0.1, 0.05, 0.15], 0.2, 0.9),
    ):
        shares = np.array(p)
        model = pat.Model(len(p) - 1, alpha=0)
        rising = b * shares * model.up[:, -1]
        falling = (1 - b) * shares * model.down[:, 0]
        source = np.roll(rising, 1) + np.roll(falling, -1) - rising - falling
        wanted = (1 - epsilon) * pat.rates.derivative(model, shares) + epsilon * source
        case = f"for p = {p}, epsilon = {epsilon:g} and b = {b:g}"
        expect(answer(shares, epsilon, b), wanted, case)


# Few arguments


def _moderates(answer: Answer) -> None:
    for name in ("1 - d", "1 - d**2", "(1 - d)**2 / 2"):
        h = formula(f"lambda d: {name}")
        wanted = pat.integrate(pat.Model(3, homophily=h), [1e4]).final.p[1]
        expect(answer(h), wanted, f"for h(d) = {name}", tolerance=1e-6)


# Many arguments


def _velocities(answer: Answer) -> None:
    for weights in ([1, 1], [4, 1, 0, 2, 3]):
        groups = pat.Distribution(weights)
        for name in ("np.ones_like(d)", "(1 - d)**3", "1.0 * (d < 0.3)"):
            h = formula(f"lambda d: {name}")
            wanted = pat.continuum.drift(pat.Model(1, homophily=h), groups.a, groups, "consistent")
            case = f"for x = {groups.a}, w = {groups.p} and h(d) = {name},"
            expect(answer(groups.a.copy(), groups.p.copy(), h), wanted, case)


# Changing the rule


def _twice(answer: Answer) -> None:
    for a, b in [(0.6, 0.4), (0.2, 0.8), (0.0, 0.5), (1.0, 0.25)]:
        moves = {1: 0.0, 0: 0.0, -1: 0.0}
        for dropped, first, second in product((0, 1), repeat=3):
            chance = (1 - a, a)[dropped] * (1 - b, b)[first] * (1 - b, b)[second]
            moves[first - dropped if first == second else 0] += chance
        expect(answer(a, b), (moves[1], moves[-1]), f"for a = {a} and b = {b}")


# Zealots and interventions


def _audience(answer: Answer) -> None:
    for weights, c, alpha in [([5, 1, 1, 3], 0.5, 0), ([8, 1, 0, 1, 2, 4], 0.8, 5)]:
        public = pat.Distribution(weights)
        heard = public.p * pat.Model(public.M, alpha).h(abs(c - public.a))
        wanted = pat.Distribution(heard).mean
        expect(answer(public.p.copy(), c, alpha), wanted, f"for c = {c} and alpha = {alpha}")


# Finite populations


def _drift_of_mean(answer: Answer) -> None:
    rng = np.random.default_rng(1)
    for counts in ([1, 1], [1, 3, 3, 1], [4, 0, 2, 1, 0, 3]):
        M, n = len(counts) - 1, sum(counts)
        agents = np.repeat(np.arange(M + 1), counts)
        H = rng.random((M + 1, M + 1)).round(2)
        pull = H[np.ix_(agents, agents)] * (agents - agents[:, None]) / M
        case = f"for counts {counts} and a random H (a listener has n - 1 possible speakers),"
        expect(answer(np.array(counts), H), pull.sum() / ((n - 1) * n * M), case)


# From a guess to a report


def _upper_end(answer: Answer) -> None:
    for N in (5, 40, 1000):
        wanted = scipy.stats.binomtest(0, N).proportion_ci(method="wilson").high
        expect(answer(N), wanted, f"for N = {N}", tolerance=1e-3)


# The model behind the model


def _hear(answer: Answer) -> None:
    for hand in [3, -1, 7], [-2, 5, 1, -4]:
        for argument in 9, -7, *hand:
            wanted = [*(kept for kept in hand if kept != argument), argument][-len(hand) :]
            expect(answer(hand.copy(), argument), wanted, f"when {hand} hears {argument}")


def _unequal(answer: Answer) -> None:
    for i, b in [(3, 0.4), (1, 0.8), (0, 0.6), (5, 0.2)]:
        a = i / 5
        wanted = (1 - a) * b * (30 - i) / 30, a * (1 - b) * (10 - (5 - i)) / 10
        expect(answer(a, b), wanted, f"for a = {a} and b = {b}")


# Networks


_PATH = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
_DIRECTED = [[0, 1, 1, 0], [0, 0, 1, 0], [1, 0, 0, 1], [1, 1, 1, 0]]


def _influence(answer: Answer) -> None:
    for rows in (_PATH, _DIRECTED):
        A = np.array(rows, dtype=float)
        lazy_walk = (np.eye(len(A)) + A / A.sum(axis=1, keepdims=True)) / 2
        wanted = np.linalg.matrix_power(lazy_walk, 1000)[0]
        expect(answer(A), wanted, f"for A = {rows}", tolerance=1e-6)


def _stubborn(answer: Answer) -> None:
    for rows, leaders in (_PATH, [1]), (_DIRECTED, [0, 3]):
        A = np.array(rows, dtype=float)
        wanted = A * ~np.isin(np.arange(len(A)), leaders)[:, None]
        case = f"A[u, w] = 1 means that u listens to w. For A = {rows} and leaders {leaders}"
        got = answer(A, list(leaders))
        links = numbers(got, A.shape, case) != 0
        np.fill_diagonal(links, False)  # A simulation ignores self-loops and, unasked, weights.
        if not np.array_equal(links, wanted):
            expect(got, wanted, case)
        if not np.array_equal(A, rows):
            raise Wrong("your answer changes the matrix that it is given. Work on A.copy().")


# Networks in theory


def _disagreeing(answer: Answer) -> None:
    for k, mu in (4, 0.5), (3, 0.2), (10, 0.7), (2, 0.5):
        expect(answer(k, mu), 2 * mu * (1 - mu) * (k - 2) / (k - 1), f"for k = {k} and mu = {mu}")


# Scaling and slow relaxation


def _flat_threshold(answer: Answer) -> None:
    # Each shape with its mean square distance, weighted by the shape itself.
    shapes = {"np.exp(-r)": 2, "np.exp(-r**2)": 1 / 2, "(1 + r) * np.exp(-r)": 4}
    for name, mean_square in shapes.items():
        shape = formula(f"lambda r: {name}")
        expect(answer(shape), np.sqrt(mean_square / 2), f"for the shape {name}", tolerance=1e-3)


# A homophily that can be solved


def _imbalance(answer: Answer) -> None:
    for weights, alpha in [([1, 3, 3, 1], 0), ([1, 2, 5], 1), ([3, 0, 1, 4, 2, 2], 3)]:
        p = pat.Distribution(weights).p
        model = pat.Model(len(p) - 1, alpha)
        wanted = max(
            abs(model.up[i, j] * p[i] * p[j] - model.down[i + 1, j - 1] * p[i + 1] * p[j - 1])
            for i in range(model.M)
            for j in range(1, model.M + 1)
        )
        expect(answer(p.copy(), model), wanted, f"for {model}")


# Survey data


def _exponential(M: int, beta: float) -> pat.Model:
    return pat.Model(M, homophily=lambda d: np.exp(-beta * d))


def _survey_deviance(answer: Answer) -> None:
    for listed, beta, mu in (([20, 14, 9, 17], 2.0, 0.45), ([0, 5, 30, 22, 0, 3], 0.7, 0.6)):
        counts, n = np.array(listed), sum(listed)
        p = pat.stationary(_exponential(len(counts) - 1, beta), mu).p
        perfect, fitted = scipy.stats.multinomial.logpmf(counts, n, [counts / n, p])
        case = f"for counts {listed}, beta = {beta} and mu = {mu}"
        with np.errstate(all="ignore"):
            got = answer(counts, beta, mu)
        expect(got, 2 * (perfect - fitted), case, tolerance=1e-6)


CHECKS = {
    "copy-first": _copy_first,
    "rethinking": _rethinking,
    "bimodality": _bimodality,
    "broadcast": _broadcast,
    "moderates": _moderates,
    "velocities": _velocities,
    "twice": _twice,
    "audience": _audience,
    "drift_of_mean": _drift_of_mean,
    "upper_end": _upper_end,
    "hear": _hear,
    "unequal": _unequal,
    "influence": _influence,
    "stubborn": _stubborn,
    "disagreeing": _disagreeing,
    "flat-threshold": _flat_threshold,
    "imbalance": _imbalance,
    "survey_deviance": _survey_deviance,
}
