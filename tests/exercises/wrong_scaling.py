import numpy as np
from scipy.integrate import quad


def unnormalised(shape):
    """Right for exp(-r) alone, whose integral happens to be 1."""
    return np.sqrt(quad(lambda r: r**2 * shape(r), 0, np.inf)[0] / 2)


WRONG = {"flat-threshold": unnormalised}
