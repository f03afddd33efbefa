"""Checks for "A homophily that can be solved"."""

import patlib as pat
from patlib.exercises.compare import Answer, expect


def _imbalance(answer: Answer) -> None:
    for weights, alpha in [([1, 3, 3, 1], 0), ([1, 2, 5], 1), ([3, 0, 1, 4, 2, 2], 3)]:
        p = pat.Distribution(weights).p
        model = pat.Model(len(p) - 1, alpha)
        wanted = max(
            abs(model.up[i, j] * p[i] * p[j] - model.down[i + 1, j - 1] * p[i + 1] * p[j - 1])
            for i in range(model.M)
            for j in range(1, model.M + 1)
        )
        expect(answer(p.copy(), model), wanted, f"for {model}")


CHECKS = {"imbalance": _imbalance}
