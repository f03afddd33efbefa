"""Checks for "Changing the rule"."""

from itertools import product

from patlib.exercises.compare import Answer, expect


def _twice(answer: Answer) -> None:
    for a, b in [(0.6, 0.4), (0.2, 0.8), (0.0, 0.5), (1.0, 0.25)]:
        moves = {1: 0.0, 0: 0.0, -1: 0.0}
        for dropped, first, second in product((0, 1), repeat=3):
            chance = (1 - a, a)[dropped] * (1 - b, b)[first] * (1 - b, b)[second]
            moves[first - dropped if first == second else 0] += chance
        expect(answer(a, b), (moves[1], moves[-1]), f"for a = {a} and b = {b}")


CHECKS = {"twice": _twice}
