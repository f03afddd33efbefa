import numpy as np

import patlib as pat


def fails_on_an_empty_category(counts, beta, mu):
    model = pat.Model(len(counts) - 1, homophily=lambda d: np.exp(-beta * d))
    expected = counts.sum() * pat.stationary(model, mu).p
    return 2 * np.sum(counts * np.log(counts / expected))


WRONG = {"survey_deviance": fails_on_an_empty_category}
