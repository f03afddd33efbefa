import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import patlib as pat


@given(
    st.lists(st.integers(0, 30), min_size=2, max_size=12).filter(lambda c: np.count_nonzero(c) > 1)
)
def test_statistics_match_scipy_on_the_agents_themselves(counts):
    state = pat.Distribution(counts)
    agents = np.repeat(np.linspace(0, 1, len(counts)), counts)
    assert state.mean == pytest.approx(agents.mean())
    assert state.variance == pytest.approx(agents.var())
    expected = (stats.skew(agents) ** 2 + 1) / stats.kurtosis(agents, fisher=False)
    assert state.bimodality == pytest.approx(expected)


@pytest.mark.parametrize("where", range(4))
def test_no_variance_gives_no_coefficient_and_one_peak(where):
    state = pat.Distribution(np.eye(4)[where])
    assert state.variance == 0 and np.isnan(state.bimodality) and state.peaks == (where,)


@pytest.mark.parametrize(
    ("weights", "peaks"),
    [
        ([1, 3, 3, 1], (1,)),
        ([1, 3, 3 + 1e-14, 3, 1], (2,)),
        ([3, 1, 1, 3], (0, 3)),
        ([1, 1, 1], (1,)),
        ([1, 2, 2, 3], (3,)),
        ([1, 0, 0, 2, 0], (0, 3)),
        ([1, 1e-40, 1e-30], (0, 2)),
        ([1e308, 1e307, 1e308], (0, 2)),
    ],
)
def test_peaks(weights, peaks):
    assert pat.Distribution(weights).peaks == peaks


@pytest.mark.parametrize(("M", "mu"), [(1, 0.3), (7, 0), (7, 1), (30, 0.8), (2000, 0.4)])
def test_binomial(M, mu):
    expected = stats.binom.pmf(np.arange(M + 1), M, mu)
    np.testing.assert_allclose(pat.Distribution.binomial(M, mu).p, expected, 1e-10, 1e-290)


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series, iter, pat.Distribution])
def test_any_sequence_of_weights(kind):
    np.testing.assert_array_equal(pat.Distribution(kind([1.0, 2.0, 5.0])).p, [1 / 8, 2 / 8, 5 / 8])


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1], "at least 2"),
        ([], "non-empty"),
        ([1, -1], "entry 1 is -1"),
        ([0, 0], "only zeros"),
        ([1, np.nan], "entry 1 is nan"),
        ([[1, 2], [3, 4]], "flat"),
        (["1", "2"], "list of numbers"),
        (range(10**12), "limit"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pat.Distribution(weights)


def test_the_weights_are_neither_changed_nor_shared():
    weights = np.array([1.0, 3.0])
    state = pat.Distribution(weights)
    weights[0] = 7
    assert weights.tolist() == [7, 3] and state.p.tolist() == [0.25, 0.75]


def test_results_pickle_print_on_one_line_and_make_tables():
    flow = pat.integrate(pat.Model(2, 1), [0, 1, 5])
    for result in (flow, flow.final):
        np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).p, result.p)
        assert "M=2" in repr(result) and "\n" not in repr(result)
    assert flow.to_frame().loc[5, "p1"] == flow.p[2, 1]
    assert flow.final.to_frame()["opinion"].tolist() == [-1, 0, 1]
