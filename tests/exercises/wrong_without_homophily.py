import numpy as np


def mean_held_at_one_half(p, epsilon, b):
    a, heard = np.linspace(0, 1, len(p)), (1 - epsilon) * 0.5 + epsilon * b
    flux = (p * (1 - a))[:-1] * heard - (p * a)[1:] * (1 - heard)
    return -np.diff(flux, prepend=0, append=0)


WRONG = {"broadcast": mean_held_at_one_half}
