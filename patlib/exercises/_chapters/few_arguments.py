"""Checks for the chapter "Few arguments"."""

import patlib as pat
from patlib.exercises._trial import formula
from patlib.exercises.compare import Answer, expect


def _moderates(answer: Answer) -> None:
    for name in ("1 - d", "1 - d**2", "(1 - d)**2 / 2"):
        h = formula(f"lambda d: {name}")
        wanted = pat.integrate(pat.Model(3, homophily=h), [1e4]).final.p[1]
        expect(answer(h), wanted, f"for h(d) = {name}", tolerance=1e-6)


CHECKS = {"moderates": _moderates}
