"""Checks for "Zealots and interventions"."""

import patlib as pat
from patlib.exercises.compare import Answer, expect


def _audience(answer: Answer) -> None:
    for weights, c, alpha in [([5, 1, 1, 3], 0.5, 0), ([8, 1, 0, 1, 2, 4], 0.8, 5)]:
        public = pat.Distribution(weights)
        heard = public.p * pat.Model(public.M, alpha).h(abs(c - public.a))
        wanted = pat.Distribution(heard).mean
        expect(answer(public.p.copy(), c, alpha), wanted, f"for c = {c} and alpha = {alpha}")


CHECKS = {"audience": _audience}
