"""Checks for "The model"."""

import patlib as pat
from patlib.exercises.compare import Answer, expect


def _copy_first(answer: Answer) -> None:
    for i, j, M, alpha in [(3, 2, 5, 0), (3, 2, 5, 1), (1, 6, 8, 2.5), (0, 4, 4, 0), (2, 2, 3, 3)]:
        model = pat.Model(M, alpha)
        wanted = [table[i, j] * M / (M + 1) for table in (model.up, model.down)]
        case = f"for up and down with i = {i}, j = {j}, M = {M} and alpha = {alpha}"
        expect(answer(i, j, M, alpha), wanted, case)


CHECKS = {"copy-first": _copy_first}
