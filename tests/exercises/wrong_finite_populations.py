import numpy as np


def may_meet_itself(counts, H):
    M, n = len(counts) - 1, counts.sum()
    a = np.arange(M + 1) / M
    return counts @ (H * (a - a[:, None])) @ counts / (n * n * M)


WRONG = {"drift_of_mean": may_meet_itself}
