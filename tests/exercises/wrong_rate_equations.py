import numpy as np


def always_flips(p, model, epsilon):
    """Forgets that half the new arguments have the sign of the old one."""
    U = model.up @ p + epsilon * (1 - model.a)
    D = model.down @ p + epsilon * model.a
    J = p[:-1] * U[:-1] - p[1:] * D[1:]
    return np.append(0, J) - np.append(J, 0)


WRONG = {"rethinking": always_flips}
