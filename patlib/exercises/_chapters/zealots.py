"""Checks for "Zealots and interventions"."""

from patlib.distribution import Distribution
from patlib.exercises.compare import Answer, expect
from patlib.model import Model


def _audience(answer: Answer) -> None:
    for weights, c, alpha in [([5, 1, 1, 3], 0.5, 0), ([8, 1, 0, 1, 2, 4], 0.8, 5)]:
        public = Distribution(weights)
        heard = public.p * Model(public.M, alpha).h(abs(c - public.a))
        wanted = Distribution(heard).mean
        expect(answer(public.p.copy(), c, alpha), wanted, f"for c = {c} and alpha = {alpha}")


CHECKS = {"audience": _audience}
