def forgets_that_a_distance_has_no_sign(x, w, h):
    gap = x[None, :] - x[:, None]
    return (h(gap) * gap) @ w


WRONG = {"velocities": forgets_that_a_distance_has_no_sign}
