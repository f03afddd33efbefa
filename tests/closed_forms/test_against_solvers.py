"""Each closed form against the numerical solvers and the reference values."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import patlib as pat
from patlib import closed_forms as cf
from tests.reference import REFERENCE, label

ALPHAS = [0, 1e-9, 0.4, 1, 3, 10]
TIMES = [0.1, 1, 10, 300]


def integrated(start, alpha, times=TIMES):
    return pat.integrate(pat.Model(len(start) - 1, alpha=alpha), times, start=start).p


@pytest.mark.parametrize("M, mu", [(1, 0.3), (2, 0.5), (7, 0.8), (60, 0.1)])
def test_the_binomial_is_stationary(M, mu):
    change = pat.rates.derivative(pat.Model(M, alpha=0), cf.binomial(M, mu).p)
    assert_allclose(change, 0, atol=1e-15)


@pytest.mark.parametrize(
    "start", [[1, 3], [0.2, 0, 0, 0, 0, 0.8], [0, 0, 1, 0, 0, 0, 0], range(31)]
)
def test_relaxation(start):
    assert_allclose(cf.relaxation(start, TIMES).p, integrated(start, 0), atol=1e-8, rtol=0)


def test_relaxation_of_many_arguments_keeps_its_moments_across_blocks():
    M, t = 1000, np.linspace(0, 3000, 25)
    run = cf.relaxation([1] + [0] * (M - 1) + [3], t)
    end = 0.75 * 0.25 / M
    assert_allclose(run.p.sum(axis=1), 1, rtol=1e-12)
    assert_allclose(run.mean, 0.75, rtol=1e-12)
    assert_allclose(run.variance, end + (0.75 * 0.25 - end) * np.exp(-2 * t / M), rtol=1e-11)
    assert run.p.min() >= 0


def test_relaxation_ends_at_the_binomial_even_in_its_tails():
    final = cf.relaxation([1] + [0] * 99 + [1], [1e300]).final
    assert_allclose(final.p, cf.binomial(100).p, rtol=1e-12)


@pytest.mark.parametrize("M, mu", [(1, 0.5), (5, 0.8), (30, 0.5), (30, 0.01)])
def test_the_gaussian_has_mass_one_and_its_tails_at_the_right_ends(M, mu):
    g = cf.gaussian(M, mu)
    assert g.mass_at_0 + quad(g.density, 0, 1, points=[mu])[0] + g.mass_at_1 == pytest.approx(1)
    assert np.sign(g.mass_at_1 - g.mass_at_0) == np.sign(mu - 0.5)
    assert g.density([-1e300, -0.1, 1.1]).tolist() == [0, 0, 0]


@pytest.mark.parametrize("mu, order", [(0.5, 1), (0.8, 0.5)])
def test_the_gaussian_approaches_the_binomial(mu, order):
    def error(M):
        state = cf.binomial(M, mu)
        return abs(cf.gaussian(M, mu).density(state.a) / M - state.p).sum()

    assert math.log(error(400) / error(1600), 4) == pytest.approx(order, abs=0.02)


def test_the_asymptotic_tails_are_the_papers_and_approach_the_exact_ones():
    M, mu, q = 200, 0.7, 0.3
    rough, exact = cf.gaussian(M, mu, tails="asymptotic"), cf.gaussian(M, mu)
    a = math.sqrt(q / (2 * math.pi * mu * M)) * math.exp(-mu * M / (2 * q))
    b = math.sqrt(mu / (2 * math.pi * q * M)) * math.exp(-q * M / (2 * mu))
    assert_allclose([rough.mass_at_0, rough.mass_at_1], [a, b], rtol=1e-12)
    assert b / exact.mass_at_1 - 1 == pytest.approx(mu / (q * M), rel=0.05)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_reduced_equations(alpha):
    def full(p):
        return pat.rates.derivative(pat.Model(len(p) - 1, alpha=alpha), np.array(p))

    assert_allclose(cf.m2_derivative(0.3, alpha, mu=0.65), full([0.2, 0.3, 0.5])[1])
    assert_allclose(cf.m3_symmetric_derivative(0.1, alpha), full([0.4, 0.1, 0.1, 0.4])[1])
    assert_allclose(cf.m3_derivative(0.1, 0.2, alpha, mu=2 / 3), full([0.1, 0.2, 0.3, 0.4])[:2])
    assert_allclose(cf.m4_derivative(0.3, 0.05, alpha), full([0.3, 0.05, 0.3, 0.05, 0.3])[:2])


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("start", [[1, 5, 3], [0, 1, 0], [1, 0, 2], [0, 0, 1]])
def test_two_arguments_in_time(alpha, start):
    exact = cf.m2_trajectory(alpha, TIMES, start=start)
    assert_allclose(exact.p, integrated(start, alpha), atol=1e-8, rtol=0)


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("start", [[0, 1, 1, 0], [99, 1, 1, 99], [1, 0, 0, 1]])
def test_three_arguments_in_time(alpha, start):
    exact = cf.m3_symmetric_trajectory(alpha, TIMES, start=start)
    assert_allclose(exact.p, integrated(start, alpha), atol=1e-8, rtol=0)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_stationary_states(alpha):
    for mu in (0, 0.01, 0.5, 0.8, 1):
        for M, exact in ((2, cf.m2_stationary), (3, cf.m3_stationary)):
            solved = pat.stationary(pat.Model(M, alpha=alpha), mu)
            assert_allclose(exact(alpha, mu).p, solved.p, rtol=1e-8)
    solved = pat.stationary(pat.Model(4, alpha=alpha))
    assert_allclose(cf.m4_stationary(alpha).p, solved.p, rtol=1e-8)


@pytest.mark.parametrize(
    "row",
    [row for row in REFERENCE["stationary"] if row["M"] == 3 or (row["M"], row["mu"]) == (4, 0.5)],
    ids=label,
)
def test_stationary_states_match_the_reference(row):
    alpha = row["alpha"]
    state = cf.m3_stationary(alpha, row["mu"]) if row["M"] == 3 else cf.m4_stationary(alpha)
    assert_allclose(state.p, row["p"], rtol=1e-11)


@pytest.mark.parametrize("row", [r for r in REFERENCE["critical_alpha"] if r["M"] < 5], ids=label)
def test_thresholds(row):
    exact = cf.m3_critical_alpha(row["mu"]) if row["M"] == 3 else cf.m4_critical_alpha()
    assert exact == pytest.approx(row["peaks"], abs=1e-6)
    assert exact == pytest.approx(pat.critical_alpha(row["M"], row["mu"]), abs=1e-5)


def test_the_peaks_of_four_arguments_reach_the_ends():
    alpha = cf.m4_critical_alpha("ends")
    peaks = [pat.stationary(pat.Model(4, alpha=alpha + step)).peaks for step in (-1e-5, 1e-5)]
    assert peaks == [(1, 3), (0, 4)]


@pytest.mark.slow
@given(st.floats(0.001, 0.999))
def test_a_second_peak_appears_on_the_critical_curve(mu):
    alpha = cf.m3_critical_alpha(mu)
    assert cf.m3_critical_mu(alpha) == pytest.approx(max(mu, 1 - mu), abs=1e-12)
    assert [len(cf.m3_stationary(alpha + step, mu).peaks) for step in (-1e-6, 1e-6)] == [1, 2]


def test_the_ends_of_the_critical_curve():
    assert_allclose(cf.m3_critical_alpha([0, 1e-300, 1e-17, 1]), math.log2(6), rtol=1e-14)
    assert_allclose(cf.m3_critical_mu([cf.m3_critical_alpha(), math.log2(6)]), [0.5, 1])


@given(
    st.floats(0, 1e308) | st.floats(0, 2000),
    st.floats(0, 1) | st.sampled_from([5e-324, 1e-200, 0.5 - 1e-16, 1 - 1e-16]),
)
def test_any_alpha_and_mean_give_a_stationary_state_with_that_mean(alpha, mu):
    three, four = cf.m3_stationary(alpha, mu), cf.m4_stationary(alpha)
    assert three.mean == pytest.approx(mu, rel=1e-12, abs=1e-300)
    assert_allclose(cf.m3_derivative(*three.p[:2], alpha, mu), 0, atol=1e-14)
    assert_allclose(cf.m4_derivative(*four.p[:2], alpha), 0, atol=1e-14)


@pytest.mark.parametrize("alpha", [100, 600, 700, 1e4, 1e308])
def test_overwhelming_homophily(alpha):
    t = np.array([0, 1, 1e9])
    assert_allclose(cf.m3_symmetric_trajectory(alpha, t).p[:, 1], 1 / (8 / 3 + 2 * t / 9))
    assert cf.m3_symmetric_trajectory(alpha, [1e308], start=[1, 0, 0, 1]).final.p[1] == 0
    assert_allclose(cf.m3_stationary(alpha).p[1], 1.5 * 3.0**-alpha, rtol=1e-12)
    assert_allclose(cf.m4_stationary(alpha).p, [0.5, 0, 0, 0, 0.5], atol=1e-30)
