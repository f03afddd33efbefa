"""Checks for the exercises of "Networks in theory"."""

from patlib.exercises.compare import Answer, expect


def _disagreeing(answer: Answer) -> None:
    for k, mu in (4, 0.5), (3, 0.2), (10, 0.7), (2, 0.5):
        expect(answer(k, mu), 2 * mu * (1 - mu) * (k - 2) / (k - 1), f"for k = {k} and mu = {mu}")


CHECKS = {"disagreeing": _disagreeing}
