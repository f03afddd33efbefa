import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import patlib as pat
from patlib.continuum import evolve, stationary

FORMS = ("paper", "consistent")


@settings(max_examples=20)
@given(
    st.lists(st.integers(0, 9), min_size=2, max_size=12).filter(any),
    st.floats(0, 12),
    st.sampled_from(FORMS),
)
def test_mass_mean_and_positivity_on_the_coarsest_grid(weights, alpha, form):
    start = pat.Distribution(weights)
    model = pat.Model(start.M, alpha)
    flow = evolve(model, np.geomspace(0.01, 1e9, 12), start=start, form=form, cells=2 * model.M + 2)
    assert flow.masses.min() >= 0
    for p, mean in ((flow.masses, flow.mean), (flow.binned().p, flow.binned().mean)):
        assert p.sum(axis=1) == pytest.approx(1, abs=1e-9)
        assert mean == pytest.approx(start.mean, abs=1e-9)


@pytest.mark.parametrize("form", FORMS)
def test_without_homophily_the_variance_relaxes_at_the_known_rate(form):
    M, start = 80, np.zeros(81)
    start[[30, 50]] = 1
    flow = evolve(pat.Model(M, 0), [20, 80, 300], start=start, form=form)
    faster = 1 + 1 / M if form == "paper" else 1
    end = 1 / (4 * M * faster)
    excess = (1 / 64 + 1 / (6 * M**2) - end) * np.exp(-2 * faster * flow.t / M)
    assert flow.variance == pytest.approx(end + excess, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "mu", "form"), [(5, 0.8, "paper"), (10, 0.5, "consistent")])
def test_it_ends_in_the_stationary_state_to_second_order(alpha, mu, form):
    model = pat.Model(10, alpha)
    state = stationary(model, mu, form)
    coarse, fine = (evolve(model, [1e9], mu, form=form, cells=cells) for cells in (150, 300))
    errors = [flow.mass_at_1[-1] / state.mass_at_1 - 1 for flow in (coarse, fine)]
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.05)
    assert fine.mass_at_0[-1] == pytest.approx(state.mass_at_0, rel=2e-3)
    assert fine.density[-1, 150] == pytest.approx(state.density(0.5), rel=1e-2)


# The paper's faster drift puts a moving camp off by 1 / M, and a camp is 1 / sqrt(M) wide.
@pytest.mark.slow
@pytest.mark.parametrize(("form", "order"), [("paper", 0.5), ("consistent", 1)])
def test_it_converges_to_the_rate_equations_as_M_grows(form, order):
    def distance(M):
        model, times = pat.Model(M, 3), M * np.array([0.3, 1, 3, 10, 30])
        start = np.exp(-100 * (model.a - 0.25) ** 2) + np.exp(-100 * (model.a - 0.8) ** 2) / 2
        ours = evolve(model, times, start=start, form=form).binned().p
        return abs(ours - pat.integrate(model, times, start=start).p).sum(axis=1).max() / 2

    distances = np.array([distance(M) for M in (20, 40, 80)])
    assert (distances[:-1] / distances[1:] > 2**order).all()
    assert distances[-1] < 0.01


def test_bounded_confidence_keeps_a_gap_that_closes_without_homophily():
    start = [1] + [0] * 19 + [1]
    deaf = evolve(pat.Model(20, homophily=lambda d: d < 0.2), [1e3], start=start)
    assert deaf.variance == pytest.approx(0.25)
    assert evolve(pat.Model(20, 0), [1e3], start=start).variance[-1] < 0.02


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [2, 1]}, "times must increase"),
        ({"times": [1e12]}, "continuum.stationary"),
        ({"start": [1, 1]}, "6 entries"),
        ({"cells": 5}, "cells must be.*12"),
        ({"cells": 1e6}, "limit of 1,500"),
        ({"times": range(10**6)}, "fewer times"),
        ({"form": "exact"}, "form must be"),
        ({"model": pat.Model(301, 1)}, "patlib.integrate"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        evolve(**{"model": pat.Model(5, 3), "times": [1], **options})


def test_a_tiny_time_returns_the_start():
    flow = evolve(pat.Model(5, 3), [1e-300])
    assert flow.masses[1] == pytest.approx(flow.masses[0])


def test_it_pickles_and_plots():
    flow = pickle.loads(pickle.dumps(evolve(pat.Model(5, 3), range(20), cells=20)))
    lines = flow.plot().lines
    assert len(lines) == 6
    assert lines[-1].get_ydata() == pytest.approx(flow.density[-1])
    assert "1 times" in repr(evolve(pat.Model(5, 3), [0]))
