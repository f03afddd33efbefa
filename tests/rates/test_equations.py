from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies as st

import patlib as pat
from tests.rates import paper

states = (
    st.lists(st.floats(0, 1), min_size=2, max_size=9)
    .filter(any)
    .map(lambda w: pat.Distribution(w).p)
)


@given(states, st.floats(0, 12))
def test_derivative_is_the_papers(p, alpha):
    model = pat.Model(len(p) - 1, alpha)
    expected = paper.derivative(p, model.h_by_gap)
    np.testing.assert_allclose(pat.rates.derivative(model, p), expected, atol=1e-13)


@given(states, st.floats(0, 12))
def test_jacobian_matches_central_differences(p, alpha):
    model = pat.Model(len(p) - 1, alpha)
    # The equations are quadratic, so a central difference of any width is exact.
    columns = [
        np.subtract(*(paper.derivative(p + side * step, model.h_by_gap) for side in (1, -1))) / 2
        for step in np.eye(len(p))
    ]
    np.testing.assert_allclose(pat.rates.jacobian(model, p), np.transpose(columns), atol=1e-12)


def test_the_weak_pull_between_two_camps_is_not_lost_to_rounding():
    p = [Fraction(n, 32) for n in (8, 4, 2, 0, 0, 0, 0, 0, 3, 5, 10)]
    h = [(1 - Fraction(k, 10)) ** 60 for k in range(11)]
    slope = pat.rates.derivative(pat.Model(10, 60), np.array(p, dtype=float))
    exact = paper.derivative(p, h)
    np.testing.assert_allclose(slope, np.array(exact, dtype=float), rtol=1e-11, atol=1e-35)


def test_what_is_not_a_state_is_refused():
    with pytest.raises(ValueError, match="add up to 7.*Distribution"):
        pat.rates.derivative(pat.Model(2, 1), [1, 4, 2])
    with pytest.raises(ValueError, match="6 entries, got 2"):
        pat.rates.derivative(pat.Model(5, 1), [0.5, 0.5])
