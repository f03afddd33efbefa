import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import patlib as pat
from tests.reference import REFERENCE, label


def assert_conserved(flow):
    assert flow.p.min() >= 0
    np.testing.assert_allclose(flow.p.sum(axis=1), 1, rtol=0, atol=1e-9)
    np.testing.assert_allclose(flow.mean, flow.mean[0], rtol=0, atol=1e-9)


@pytest.mark.parametrize("row", REFERENCE["trajectories"], ids=label)
def test_reference_trajectories(row):
    flow = pat.integrate(pat.Model(row["M"], row["alpha"]), row["t"], start=row["start"])
    assert flow.t.tolist() == [0, *row["t"]]
    np.testing.assert_allclose(flow.p, [row["start"], *row["p"]], rtol=0, atol=1e-8)


def test_the_slow_polarised_start_reaches_the_stationary_state():
    start = 0.01 * pat.Distribution.binomial(30).p
    start[[0, -1]] += 0.495
    flow = pat.integrate(pat.Model(30, 10), [1e9, 1e12, 1e20], start=start)
    assert_conserved(flow)
    assert flow.bimodality[1] == pytest.approx(0.998, abs=5e-4)
    (row,) = (r for r in REFERENCE["stationary"] if (r["M"], r["alpha"], r["mu"]) == (30, 10, 0.5))
    np.testing.assert_allclose(flow.p[2:], [row["p"]] * 2, rtol=0, atol=1e-9)


@pytest.mark.slow
@given(
    st.lists(st.integers(0, 9), min_size=2, max_size=9).filter(any),
    st.sampled_from([0, 1e-6, 1, 4.5, 25]),
    st.floats(-3, 12),
)
def test_mass_mean_and_sign_hold_from_any_start(start, alpha, log_end):
    times = np.geomspace(1e-4, 10**log_end, 12)
    assert_conserved(pat.integrate(pat.Model(len(start) - 1, alpha), times, start=start))


def test_two_pure_camps_stay_or_mix_or_thaw():
    camps = [1, 0, 0, 1]
    assert pat.integrate(pat.Model(3, 1), [1e12], start=camps).p[-1].tolist() == [0.5, 0, 0, 0.5]
    mixed = pat.integrate(pat.Model(3, 0), [250], start=camps)
    np.testing.assert_allclose(mixed.p[-1], np.array([1, 3, 3, 1]) / 8, atol=1e-9)
    thawed = pat.integrate(pat.Model(3, 1), [1e5], start=[1, 1e-30, 0, 1])
    np.testing.assert_allclose(thawed.p[-1], np.array([4, 3, 3, 4]) / 14, atol=1e-9)


def test_rounding_makes_no_peak_between_two_camps():
    start = np.zeros(31)
    start[[0, 1, 29, 30]] = 9, 1, 1, 9
    flow = pat.integrate(pat.Model(30, 20), np.geomspace(1, 1e9, 30), start=start)
    assert {pat.Distribution(p).peaks for p in flow.p} == {(0, 30)}


def test_halving_the_homophily_halves_the_speed():
    slow = pat.integrate(pat.Model(5, homophily=lambda d: (1 - d) ** 3 / 2), [20, 200])
    np.testing.assert_allclose(slow.p[1:], REFERENCE["trajectories"][1]["p"][1:], atol=1e-8)


@pytest.mark.parametrize("times", [range(3), (0, 1, 2), [1, 2], pd.Series([0, 1, 2.0], [7, 3, 5])])
def test_any_kind_of_times(times):
    assert pat.integrate(pat.Model(3, 1), times).t.tolist() == [0, 1, 2]


def test_no_time_or_hardly_any_gives_the_start():
    np.testing.assert_allclose(pat.integrate(pat.Model(2, 1), [1e-300]).p[1], [0.25, 0.5, 0.25])
    assert pat.integrate(pat.Model(2, 1), [0]).p.tolist() == [[0.25, 0.5, 0.25]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [0, 10, 5]}, "10 is followed by 5.*np.unique"),
        ({"times": [-1, 5]}, "negative"),
        ({"times": [np.inf]}, "finite"),
        ({"times": [1e30]}, "pat.stationary"),
        ({"times": range(10**12)}, "fewer"),
        ({"mu": 50}, "write mu=0.5"),
        ({"mu": -0.1}, "from 0 to 1"),
        ({"start": [1, 2, 3]}, "6 entries.*got 3"),
        ({"mu": 0.5, "start": [1] * 6}, "not both"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        pat.integrate(pat.Model(5, 1), **{"times": [1], **options})


def test_too_large_a_record_is_refused():
    with pytest.raises(ValueError, match="fewer times"):
        pat.integrate(pat.Model(2000, 1), range(10**6))
