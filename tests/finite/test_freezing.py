import pickle

import numpy as np
import pytest

import patlib as pat
from patlib.finite import FreezingTimes, absorption, freezing_times

REPLICAS = 20_000


def worst_z(runs, end):
    """The largest disagreement with the exact chain, in standard errors."""
    means = runs.final @ np.linspace(0, 1, runs.final.shape[1])
    seen = [runs.p_split, *(np.isclose(means, mean).mean() for mean in end.final_means)]
    p = np.array([end.p_split, *end.p_final])
    z = (seen - p) / np.sqrt((p * (1 - p) + 1 / REPLICAS) / REPLICAS)
    return max(abs(z).max(), abs(runs.mean - end.mean_time) / runs.error)


@pytest.mark.parametrize(
    ("model", "counts"),
    [
        (pat.Model(3, 0), [1, 3, 3, 1]),
        (pat.Model(3, 1), [1, 3, 3, 1]),
        (pat.Model(3, 3), [1, 3, 3, 1]),
        (pat.Model(3, 12), [3, 1, 2, 0]),
        (pat.Model(5, homophily=lambda d: d < 0.3), [1, 1, 1, 0, 2, 1]),
    ],
    ids=str,
)
def test_the_simulator_agrees_with_the_exact_chain(model, counts):
    agents = np.repeat(range(model.M + 1), counts)
    runs = freezing_times(model, REPLICAS, agents=agents, seed=1)
    assert worst_z(runs, absorption(model, counts)) < 4


def test_the_comparison_notices_a_slightly_wrong_rule():
    runs = freezing_times(pat.Model(3, 1.1), REPLICAS, agents=[0, 1, 1, 1, 2, 2, 2, 3], seed=1)
    assert worst_z(runs, absorption(pat.Model(3, 1), [1, 3, 3, 1])) > 4


def test_runs_that_were_cut_off_are_never_averaged():
    full = freezing_times(pat.Model(3, 1), 101, n=8, seed=1)
    cut = freezing_times(pat.Model(3, 1), 101, n=8, max_steps=80, seed=1)
    assert 0 < cut.unfinished == (full.times > 80).sum()
    assert cut.median == full.median
    assert "no mean" in repr(pickle.loads(pickle.dumps(cut)))
    for name in ("mean", "error", "p_split"):
        with pytest.raises(ValueError, match="raise max_steps"):
            getattr(cut, name)


def test_the_median_needs_more_than_half_of_the_runs():
    with pytest.raises(ValueError, match="2 of 4 runs"):
        _ = FreezingTimes(np.array([1, 2, np.inf, np.inf]), np.ones((4, 2)), 10).median


def test_two_agents_in_step_can_swap_for_ever():
    runs = freezing_times(pat.Model(1, 0), 2, agents=[0, 1], update="synchronous", max_steps=1000)
    assert runs.unfinished == 2


@pytest.mark.parametrize("change", [{"replicas": 1}, {"max_steps": 0}, {"max_steps": 1e16}])
def test_bad_input_is_named(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        freezing_times(pat.Model(3, 1), **{"replicas": 5, "n": 8, **change})
