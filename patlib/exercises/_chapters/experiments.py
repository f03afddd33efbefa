"""Checks for the exercises of "From a guess to a report"."""

import scipy

from patlib.exercises.compare import Answer, expect


def _upper_end(answer: Answer) -> None:
    for N in (5, 40, 1000):
        wanted = scipy.stats.binomtest(0, N).proportion_ci(method="wilson").high
        expect(answer(N), wanted, f"for N = {N}", tolerance=1e-3)


CHECKS = {"upper_end": _upper_end}
