"""Checks for "The model behind the model"."""

from patlib.exercises.compare import Answer, expect


def _hear(answer: Answer) -> None:
    for hand in [3, -1, 7], [-2, 5, 1, -4]:
        for argument in 9, -7, *hand:
            wanted = [*(kept for kept in hand if kept != argument), argument][-len(hand) :]
            expect(answer(hand.copy(), argument), wanted, f"when {hand} hears {argument}")


def _unequal(answer: Answer) -> None:
    for i, b in [(3, 0.4), (1, 0.8), (0, 0.6), (5, 0.2)]:
        a = i / 5
        wanted = (1 - a) * b * (30 - i) / 30, a * (1 - b) * (10 - (5 - i)) / 10
        expect(answer(a, b), wanted, f"for a = {a} and b = {b}")


CHECKS = {"hear": _hear, "unequal": _unequal}
