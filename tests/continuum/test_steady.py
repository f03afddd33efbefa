import math
import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.integrate import quad
from scipy.special import expit, logsumexp

import patlib as pat
from patlib.continuum import collapse_alpha, stationary
from tests.reference import REFERENCE, label

FORMS = ("paper", "consistent")
X = np.concatenate([np.linspace(0, 1, 201), expit(np.linspace(-30, 30, 121))])


def rule(low=0.0, high=1.0):
    """A tanh-sinh rule, which copes with thin layers at both ends."""
    s = np.arange(-3, 3.01, 1 / 64)
    x = expit(np.pi * np.sinh(s))
    return low + (high - low) * x, (high - low) * np.pi * np.cosh(s) * x * x[::-1] / 64


def largest_difference(state, truth):
    return abs(state.density(X) / truth.density(X) - 1).max()


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE["continuum"], ids=label)
def test_reference_values(row):
    state = stationary(pat.Model(row["M"], row["alpha"]), row["mu"], row["form"])
    wanted = [row["mass_at_0"], row["mass_at_1"], row["density_at_half"]]
    got = [state.mass_at_0, state.mass_at_1, state.density(0.5)]
    assert got == pytest.approx(wanted, rel=row["relative_error"], abs=0)
    assert 0 < state.error <= 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(("M", "mu"), [(1, 0.3), (5, 0.8), (30, 0.01), (200, 0.7), (300, 0.05)])
def test_without_homophily_it_is_the_closed_form_within_its_error(M, mu):
    kappa, b = 2 * M, 1 - 2 * mu

    def log_g(x):
        return (kappa * 2 * mu * (1 - mu) / b**2 - 1) * np.log(mu + b * x) - kappa * x / b

    x, dx = rule()
    norm = logsumexp(np.append(log_g(x), log_g(np.array([0, 1]))), b=[*dx, 1 / kappa, 1 / kappa])
    state = stationary(pat.Model(M, 0), mu, "consistent")
    assert abs(np.log(state.density(X)) - log_g(X) + norm).max() <= state.error
    assert state.mass_at_1 == pytest.approx(np.exp(log_g(1) - norm) / kappa, rel=1e-6, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "mu"),
    [
        (pat.Model(5, 0.37), 0.6),
        (pat.Model(5, 6.6), 0.5),
        (pat.Model(12, 7.5), 0.9),
        (pat.Model(200, 31.5), 0.4),
        (pat.Model(10, homophily=lambda d: np.exp(-8 * d)), 0.3),
    ],
    ids=repr,
)
def test_it_solves_the_system_as_printed(model, mu):
    state, M = stationary(model, mu), model.M

    def v_and_D(x):
        (y0, dy0), (y1, dy1) = rule(0, x), rule(x, 1)
        y = np.concatenate([y0, y1, [0, 1]])
        df = state.density(y[:-2]) * np.append(dy0, dy1)
        hdf = model.h(abs(y - x)) * np.append(df, [state.mass_at_0, state.mass_at_1])
        return (1 + 1 / M) * hdf @ (y - x), hdf @ (x + y - 2 * x * y) / (2 * M)

    for x in (0.003, 0.3, 0.8):
        rise = quad(lambda t: np.divide(*v_and_D(t)), 0, x, epsabs=1e-7)[0]
        wanted = 2 * (M + 1) * state.mass_at_0 * v_and_D(0)[1] / v_and_D(x)[1] * np.exp(rise)
        assert state.density(x) == pytest.approx(wanted, rel=1e-6, abs=0)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(1, 40), st.floats(0, 15), st.floats(1e-6, 1 - 1e-6), st.sampled_from(FORMS))
def test_mass_mean_and_variance(M, alpha, mu, form):
    state = stationary(pat.Model(M, alpha), mu, form)
    x, dx = rule()
    moments = [state.density(x) * x**k @ dx + state.mass_at_1 for k in range(3)]
    assert moments[0] + state.mass_at_0 == pytest.approx(1, abs=1e-6)
    assert moments[1] == pytest.approx(mu, rel=1e-6)
    assert state.variance == pytest.approx(moments[2] - mu**2, abs=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("M", "alpha", "form"), list(product((5, 10, 20, 30), (3, 5, 10), FORMS)))
def test_every_panel_of_figure_8_holds_under_refinement(M, alpha, form):
    model = pat.Model(M, alpha)
    truth = stationary(model, form=form, tolerance=1e-9)
    assert truth.collapsed == ((M, alpha) == (5, 10))
    for tolerance in (1e-2, 1e-6):
        state = stationary(model, form=form, tolerance=tolerance)
        assert state.error <= tolerance
        if truth.collapsed:
            assert (state.mass_at_0, state.mass_at_1, state.density(X).max()) == (0.5, 0.5, 0)
        else:
            assert largest_difference(state, truth) <= state.error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("M", "alpha", "mu"), [(1, 0.1, 0.5), (3, 1e-9, 0.9), (20, 4, 1e-9), (21, 21.6566, 0.999961)]
)
def test_the_error_is_honest_in_hard_corners(M, alpha, mu):
    truth = stationary(pat.Model(M, alpha), mu, tolerance=1e-8)
    for tolerance in (1e-2, 1e-4):
        state = stationary(pat.Model(M, alpha), mu, tolerance=tolerance)
        assert largest_difference(state, truth) <= state.error + truth.error


@pytest.mark.slow
def test_a_corner_in_the_homophily_gets_an_honest_error():
    model = pat.Model(10, homophily=lambda d: np.maximum(0.1, 1 - 2 * d))
    state = stationary(model, tolerance=1e-3)
    coarse, fine = (pat.continuum.evolve(model, [1e5], cells=cells) for cells in (250, 500))
    extrapolated = (4 * fine.density[-1, ::2] - coarse.density[-1]) / 3
    assert abs(state.density(coarse.x) / extrapolated - 1).max() <= state.error


def test_the_papers_form_is_the_consistent_one_with_one_more_argument():
    paper = stationary(pat.Model(7, 4), 0.3, "paper")
    assert largest_difference(paper, stationary(pat.Model(8, 4), 0.3, "consistent")) < 1e-12


def test_mirror_symmetry():
    low, high = (stationary(pat.Model(10, 6), mu) for mu in (0.2, 0.8))
    assert low.density(X[:201]) == pytest.approx(high.density(1 - X[:201]), rel=1e-6)


@pytest.mark.parametrize("alpha", [0.2, 3, 12])
def test_the_power_law_written_as_a_scalar_function(alpha):
    own = stationary(pat.Model(10, homophily=lambda d: math.pow(1 - d, alpha)), 0.7)
    state = stationary(pat.Model(10, alpha), 0.7)
    assert own.collapsed == state.collapsed == (alpha == 12)
    assert own.density(X) == pytest.approx(state.density(X), rel=2e-6)


def test_bounded_confidence_is_sent_to_evolve():
    with pytest.raises(ValueError, match=r"depend on the start.*evolve"):
        stationary(pat.Model(10, homophily=lambda d: d < 0.5))


@pytest.mark.slow
def test_a_jump_in_the_homophily_raises_rather_than_answers():
    with pytest.raises(RuntimeError, match=r"did not converge.*jump"):
        stationary(pat.Model(10, homophily=lambda d: np.where(d < 0.3, 1, 0.1)))


@pytest.mark.parametrize(("alpha", "mu"), list(product((0, 3), (0, 1))))
def test_unanimous_populations(alpha, mu):
    state = stationary(pat.Model(5, alpha), mu)
    assert (state.mass_at_0, state.mass_at_1, state.variance) == (1 - mu, mu, 0)
    assert state.sample().p[5 * mu] == 1


def test_a_huge_alpha_is_answered():
    assert stationary(pat.Model(300, 1e12), 0.3).mass_at_1 == 0.3


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_the_sample_closes_on_the_rate_equations_as_one_over_M(form):
    def distance(M):
        model = pat.Model(M, 3)
        sample = stationary(model, 0.7, form, tolerance=1e-3).sample()
        return abs(sample.p - pat.stationary(model, 0.7).p).sum() / 2

    assert distance(100) < 0.005
    assert distance(100) / distance(200) == pytest.approx(2, rel=0.1)


@pytest.mark.slow
def test_just_short_of_the_collapse_it_answers_or_says_why_not():
    with pytest.raises(RuntimeError, match="on the point of vanishing"):
        stationary(pat.Model(5, collapse_alpha(5) - 1e-10), tolerance=1e-9)
    assert not stationary(pat.Model(5, collapse_alpha(5) - 1e-6)).collapsed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mu": 50}, "mu=0.5"),
        ({"mu": 0, "form": "exact"}, "form must be"),
        ({"tolerance": 0}, "tolerance must be"),
        ({"model": pat.Model(301, 1)}, r"limit of 300.*patlib.stationary"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        stationary(**{"model": pat.Model(5, 3), **options})


def test_it_pickles_and_plots():
    state = pickle.loads(pickle.dumps(stationary(pat.Model(5, homophily=lambda d: 1 - d), 0.8)))
    curve, triangles = state.plot().lines
    assert curve.get_ydata() == pytest.approx(state.density(curve.get_xdata()))
    assert triangles.get_ydata() == pytest.approx([5 * state.mass_at_0, 5 * state.mass_at_1])
    assert "\n" not in repr(state)
