def paper_order(i, j, M, alpha):
    """Still drops one of M arguments, not one of M + 1."""
    h = (1 - abs(i - j) / M) ** alpha
    return h * (j / M) * (M - i) / M, h * (1 - j / M) * i / M


WRONG = {"copy-first": paper_order}
