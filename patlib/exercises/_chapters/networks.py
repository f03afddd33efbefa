"""Checks for the exercises of "Networks"."""

import numpy as np

from patlib.exercises.compare import Answer, Wrong, expect, numbers

_PATH = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
_DIRECTED = [[0, 1, 1, 0], [0, 0, 1, 0], [1, 0, 0, 1], [1, 1, 1, 0]]


def _influence(answer: Answer) -> None:
    for rows in (_PATH, _DIRECTED):
        A = np.array(rows, dtype=float)
        lazy_walk = (np.eye(len(A)) + A / A.sum(axis=1, keepdims=True)) / 2
        wanted = np.linalg.matrix_power(lazy_walk, 1000)[0]
        expect(answer(A), wanted, f"for A = {rows}", tolerance=1e-6)


def _stubborn(answer: Answer) -> None:
    for rows, leaders in (_PATH, [1]), (_DIRECTED, [0, 3]):
        A = np.array(rows, dtype=float)
        wanted = A * ~np.isin(np.arange(len(A)), leaders)[:, None]
        case = f"A[u, w] = 1 means that u listens to w. For A = {rows} and leaders {leaders}"
        got = answer(A, list(leaders))
        links = numbers(got, A.shape, case) != 0
        np.fill_diagonal(links, False)  # A simulation ignores self-loops and, unasked, weights.
        if not np.array_equal(links, wanted):
            expect(got, wanted, case)
        if not np.array_equal(A, rows):
            raise Wrong("your answer changes the matrix that it is given. Work on A.copy().")


CHECKS = {"influence": _influence, "stubborn": _stubborn}
