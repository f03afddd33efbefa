"""Numbers and statements in "Many arguments" and its appendices that no cell prints."""

import numpy as np
import pytest

import patlib as pat
from patlib.continuum import stationary


def distances(M, alpha):
    model = pat.Model(M, alpha)
    samples = [stationary(model, form=f, tolerance=1e-3).sample() for f in ("paper", "consistent")]
    return np.array([abs(sample.p - pat.stationary(model).p).sum() / 2 for sample in samples])


def test_with_five_arguments_the_papers_form_can_be_closer():
    assert distances(5, 5).round(3).tolist() == [0.014, 0.071]
    assert pat.stationary(pat.Model(5, 5)).p[[0, 1, 4, 5]].sum() > 0.9


@pytest.mark.parametrize("alpha", [0, 5, 10])
def test_with_two_hundred_the_consistent_form_is_about_three_times_closer(alpha):
    paper, consistent = distances(200, alpha)
    assert 2.5 < paper / consistent < 3.6


@pytest.mark.parametrize(("form", "ratio"), [("paper", 0.61), ("consistent", 1)])
def test_the_point_masses_against_the_gaussians_tails(form, ratio):
    M = 200
    tail = np.exp(-M / 2) / np.sqrt(2 * np.pi * M)
    state = stationary(pat.Model(M, 0), form=form, tolerance=1e-3)
    assert state.mass_at_0 / tail == pytest.approx(ratio, abs=0.006)


def test_on_a_slower_clock_the_error_of_the_papers_form_halves_too():
    def worst(M):
        model, times = pat.Model(M, 3), M * np.geomspace(1, 50, 12)
        start = 2 * pat.Distribution.binomial(M, 0.15).p + pat.Distribution.binomial(M, 0.85).p
        flow = pat.continuum.evolve(model, times * M / (M + 1), start=start).binned()
        return abs(flow.p - pat.integrate(model, times, start=start).p)[1:].sum(axis=1).max()

    assert worst(40) / worst(80) == pytest.approx(2, rel=0.2)
