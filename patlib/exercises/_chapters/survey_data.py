"""Checks for the exercises of "Survey data"."""

import numpy as np
from scipy.stats import multinomial

import patlib as pat
from patlib.exercises.compare import Answer, expect


def _exponential(M: int, beta: float) -> pat.Model:
    return pat.Model(M, homophily=lambda d: np.exp(-beta * d))


def _survey_deviance(answer: Answer) -> None:
    for listed, beta, mu in (([20, 14, 9, 17], 2.0, 0.45), ([0, 5, 30, 22, 0, 3], 0.7, 0.6)):
        counts, n = np.array(listed), sum(listed)
        p = pat.stationary(_exponential(len(counts) - 1, beta), mu).p
        perfect, fitted = multinomial.logpmf(counts, n, [counts / n, p])
        case = f"for counts {listed}, beta = {beta} and mu = {mu}"
        with np.errstate(all="ignore"):
            got = answer(counts, beta, mu)
        expect(got, 2 * (perfect - fitted), case, tolerance=1e-6)


CHECKS = {"survey_deviance": _survey_deviance}
