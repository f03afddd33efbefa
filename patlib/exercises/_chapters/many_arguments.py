"""Checks for the chapter "Many arguments"."""

import patlib as pat
from patlib.exercises._trial import formula
from patlib.exercises.compare import Answer, expect


def _velocities(answer: Answer) -> None:
    for weights in ([1, 1], [4, 1, 0, 2, 3]):
        groups = pat.Distribution(weights)
        for name in ("np.ones_like(d)", "(1 - d)**3", "1.0 * (d < 0.3)"):
            h = formula(f"lambda d: {name}")
            wanted = pat.continuum.drift(pat.Model(1, homophily=h), groups.a, groups, "consistent")
            case = f"for x = {groups.a}, w = {groups.p} and h(d) = {name},"
            expect(answer(groups.a.copy(), groups.p.copy(), h), wanted, case)


CHECKS = {"velocities": _velocities}
