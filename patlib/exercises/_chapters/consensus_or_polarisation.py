"""Checks for "Consensus or polarisation"."""

import patlib as pat
from patlib.exercises.compare import Answer, expect


def _bimodality(answer: Answer) -> None:
    for weights in ([1, 2, 1], [1, 0, 0, 3], [1, 1, 2, 4, 12]):
        state = pat.Distribution(weights)
        expect(answer(state.p.copy()), state.bimodality, f"for p = {state.p.tolist()}")


CHECKS = {"bimodality": _bimodality}
