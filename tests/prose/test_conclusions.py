"""What "Conclusions" says of its figure."""

import numpy as np

import patlib as pat


def test_the_thresholds_rise_and_flatten_and_are_higher_for_a_lopsided_mean():
    sizes = [2, 3, 4, 10, 20, 30]
    even, lopsided = np.array([[pat.critical_alpha(M, mu) for M in sizes] for mu in (0.5, 0.8)])
    assert even[[0, 1, 2]].round(2).tolist() == [0, 0.71, 1.33]
    assert round(even[-1], 1) == 8.1
    assert (lopsided[1:] > even[1:]).all()
    for curve in (even, lopsided):
        slopes = np.diff(curve) / np.diff(sizes)
        assert slopes.min() > 0
        assert np.diff(slopes).max() < 0
