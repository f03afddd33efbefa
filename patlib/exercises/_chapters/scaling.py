"""Checks for "Scaling and slow relaxation"."""

import numpy as np

from patlib.exercises._trial import formula
from patlib.exercises.compare import Answer, expect


def _flat_threshold(answer: Answer) -> None:
    # Each shape with its mean square distance, weighted by the shape itself.
    shapes = {"np.exp(-r)": 2, "np.exp(-r**2)": 1 / 2, "(1 + r) * np.exp(-r)": 4}
    for name, mean_square in shapes.items():
        shape = formula(f"lambda r: {name}")
        expect(answer(shape), np.sqrt(mean_square / 2), f"for the shape {name}", tolerance=1e-3)


CHECKS = {"flat-threshold": _flat_threshold}
