"""Checks for the chapter "Without homophily"."""

import numpy as np

import patlib as pat
from patlib.exercises.compare import Answer, expect


def _broadcast(answer: Answer) -> None:
    """Mix the rate equations with the same rule applied to a speaker who never changes."""
    for p, epsilon, b in (
        ([0.5, 0.0, 0.5], 0.0, 0.9),
        ([0.1, 0.2, 0.3, 0.4], 1.0, 0.25),
        ([0.4, 0.3, 0.1, 0.05, 0.15], 0.2, 0.9),
    ):
        shares = np.array(p)
        model = pat.Model(len(p) - 1, alpha=0)
        rising = b * shares * model.up[:, -1]
        falling = (1 - b) * shares * model.down[:, 0]
        source = np.roll(rising, 1) + np.roll(falling, -1) - rising - falling
        wanted = (1 - epsilon) * pat.rates.derivative(model, shares) + epsilon * source
        case = f"for p = {p}, epsilon = {epsilon:g} and b = {b:g}"
        expect(answer(shares, epsilon, b), wanted, case)


CHECKS = {"broadcast": _broadcast}
