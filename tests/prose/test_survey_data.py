"""What "Survey data" says in words and no cell prints."""

import numpy as np
import pytest
from scipy.stats import chi2

import patlib as pat

PARTY = [200, 180, 108, 37, 94, 150, 175]
IDEOLOGY = [16, 103, 147, 256, 170, 218, 34]
DOLE = [13, 31, 43, 87, 195, 460, 115]


def test_the_targets_can_be_reached_with_the_sliders():
    alphas, means = np.arange(0, 4.1, 0.5), np.linspace(0.45, 0.75, 13)
    expected = 944 * np.array(
        [pat.stationary(pat.Model(6, a), mu).p for a in alphas for mu in means]
    )
    for counts, target in ((PARTY, 60), (IDEOLOGY, 70)):
        assert (2 * np.log(counts / expected) @ counts).min() < target
    assert expected[:, 5].max() < DOLE[5]


def test_the_quoted_points_of_chi_squared():
    assert (round(chi2.ppf(0.95, 1), 2), round(chi2.ppf(0.95, 4), 1)) == (3.84, 9.5)


def test_where_each_fit_fails():
    party, ideology, dole = fits = [pat.fit(counts) for counts in (PARTY, IDEOLOGY, DOLE)]
    assert all(fit.n == 944 and fit.residuals[[1, 5]].min() > 2 for fit in fits)
    assert (round(party.expected[3]), party.residuals.argmin()) == (87, 3)
    assert len(pat.Distribution(IDEOLOGY).peaks) == 2
    assert len(pat.Distribution(ideology.expected).peaks) == 1
    assert dole.expected[0] < 5
    assert "upper bound" in repr(dole)
    lower, higher = (pat.stationary(pat.Model(6, alpha), dole.mu).p for alpha in (0.5, 1.5))
    assert lower[5] > higher[5]
    assert lower[0] < higher[0]


def test_skew_alone_takes_dole_over_the_threshold():
    dole = pat.Distribution(DOLE)
    assert (dole.bimodality, dole.peaks) == (pytest.approx(0.59, abs=0.005), (5,))
