"""Checks for "Rate equations"."""

import patlib as pat
from patlib.exercises.compare import Answer, expect


def _rethinking(answer: Answer) -> None:
    for weights, alpha, epsilon in [([1, 2, 5], 1, 0.1), ([3, 0, 1, 2, 2, 2], 3, 0.02)]:
        p = pat.Distribution(weights).p
        model = pat.Model(len(p) - 1, alpha)
        # To reconsider is to hear a speaker whose arguments are even, and to listen for certain.
        always = pat.Model(model.M, alpha=0)
        coin = pat.Distribution.binomial(model.M).p
        flux = (p * (always.up @ coin))[:-1] - (p * (always.down @ coin))[1:]
        wanted = pat.rates.derivative(model, p)
        wanted[:-1] -= epsilon * flux
        wanted[1:] += epsilon * flux
        expect(answer(p.copy(), model, epsilon), wanted, f"for {model} and epsilon = {epsilon}")


CHECKS = {"rethinking": _rethinking}
