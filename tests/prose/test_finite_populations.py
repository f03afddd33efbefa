"""What "Finite populations" says in words and no cell prints."""

import numpy as np
import pytest

import patlib as pat

MODEL = pat.Model(5, 3)


def predicted_time(model, n):
    means = np.arange(0.0125, 0.5, 0.025)
    shapes = np.array([pat.stationary(model, mu).p for mu in means])
    activity = (shapes @ (model.up + model.down) * shapes).sum(axis=1)
    return n * model.M**2 * np.mean(means / activity)


def test_every_run_of_the_first_figure_freezes():
    runs = pat.ensemble(MODEL, 12, n=100, steps=60_000, record_every=60_000, seed=1)
    assert np.isfinite(runs.frozen_at).all()


def test_splits_in_larger_groups_stay_common_and_become_lopsided():
    minorities = []
    for size in (1, 2, 3, 4):
        end = pat.finite.absorption(pat.Model(3, 1), np.array([1, 3, 3, 1]) * size)
        assert end.p_split > 0.5
        minorities.append(end.p_final @ np.minimum(end.final_means, 1 - end.final_means))
        minorities[-1] /= end.p_split
    assert (np.diff(minorities) < 0).all()


@pytest.mark.parametrize(("M", "alpha", "n"), [(5, 1, 20), (5, 1, 100), (5, 3, 250), (16, 3, 20)])
def test_the_prediction_is_good_for_weak_homophily_or_large_groups(M, alpha, n):
    runs = pat.finite.freezing_times(pat.Model(M, alpha), 150, n, seed=1)
    assert abs(runs.mean - predicted_time(pat.Model(M, alpha), n)) < 3.5 * runs.error


@pytest.mark.parametrize("n", [10, 20, 50, 100, 250])
def test_the_prediction_is_ten_times_too_long_for_strong_homophily(n):
    runs = pat.finite.freezing_times(pat.Model(5, 5), 200, n, seed=1)
    assert predicted_time(pat.Model(5, 5), n) > 10 * (runs.mean + 3 * runs.error)


def test_the_window_runs_from_a_hundred_steps_to_a_few_thousand():
    runs = pat.ensemble(MODEL, 100, n=1000, steps=10_000, record_every=10, seed=1)
    distance = abs(runs.p - pat.stationary(MODEL).p).sum(axis=-1).mean(axis=0) / 2
    inside = runs.t[distance < 0.1]
    assert 50 < inside.min() <= 100
    assert 2000 < inside.max() < 8000


def test_homophily_makes_the_tilted_committee_split():
    free, selective = (pat.finite.absorption(pat.Model(3, a), [4, 2, 1, 1]) for a in (0, 3))
    assert selective.p_split > 0.5
    assert selective.p_all_against < free.p_all_against
