"""Checks for the exercises of "Finite populations"."""

import numpy as np

from patlib.exercises.compare import Answer, expect


def _drift_of_mean(answer: Answer) -> None:
    rng = np.random.default_rng(1)
    for counts in ([1, 1], [1, 3, 3, 1], [4, 0, 2, 1, 0, 3]):
        M, n = len(counts) - 1, sum(counts)
        agents = np.repeat(np.arange(M + 1), counts)
        H = rng.random((M + 1, M + 1)).round(2)
        pull = H[np.ix_(agents, agents)] * (agents - agents[:, None]) / M
        case = f"for counts {counts} and a random H (a listener has n - 1 possible speakers),"
        expect(answer(np.array(counts), H), pull.sum() / ((n - 1) * n * M), case)


CHECKS = {"drift_of_mean": _drift_of_mean}
