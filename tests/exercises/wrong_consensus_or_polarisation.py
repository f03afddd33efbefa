import numpy as np


def unsquared_skewness(p):
    z = np.arange(len(p)) - p @ np.arange(len(p))
    z = z / np.sqrt(p @ z**2)
    return (p @ z**3 + 1) / (p @ z**4)


WRONG = {"bimodality": unsquared_skewness}
