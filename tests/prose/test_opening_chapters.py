"""Guards for what the prose of the first chapters, and of "Scaling", says but no cell prints."""

import numpy as np
import pytest

import patlib as pat


def state(M, alpha, mu=0.5):
    return pat.stationary(pat.Model(M, alpha), mu)


def test_the_landing_pages_three_settings():
    assert [len(state(*case).peaks) for case in [(5, 3), (5, 0), (20, 3)]] == [2, 1, 1]


def test_the_galleries():
    assert [len(state(M, 5).peaks) for M in (10, 20)] == [2, 1]
    assert state(30, 10).peaks == (2, 28)
    assert state(5, 10, 0.8).p[[0, -1]].round(2).tolist() == [0.2, 0.8]


def test_from_five_arguments_the_two_thresholds_are_within_a_tenth():
    for M in (5, 10, 20, 30):
        ratio = pat.critical_alpha(M) / pat.critical_alpha(M, criterion="bimodality")
        assert ratio == pytest.approx(1, abs=0.1)


def test_in_the_uneven_map_the_coefficient_always_crosses_first():
    for M in range(3, 31):
        assert pat.critical_alpha(M, 0.8, "bimodality") < pat.critical_alpha(M, 0.8)


def test_the_two_misread_states():
    assert len(state(3, 0, 0.8).peaks) == 1 and round(state(3, 0, 0.8).bimodality, 3) == 0.568
    assert len(state(30, 8.6).peaks) == 2 and state(30, 8.6).bimodality < 0.55


def test_the_rule_of_thumb_for_the_threshold():
    for M in (10, 14, 20, 30, 100, 300):
        assert pat.critical_alpha(M) == pytest.approx(2 * np.sqrt(M) - 2.7, abs=0.2)
