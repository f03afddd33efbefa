"""The rate equations term by term as the paper prints them, in any kind of number."""


def derivative(p, h):
    """``h[k]`` is the homophily between agents k arguments apart."""
    M = len(p) - 1

    def moves(i, weight):
        if not 0 <= i <= M:
            return 0
        return p[i] * sum(p[j] * h[abs(i - j)] * weight(i, j) for j in range(M + 1)) / M**2

    def up(i, j):
        return (M - i) * j

    def down(i, j):
        return i * (M - j)

    return [
        moves(i + 1, down) + moves(i - 1, up) - moves(i, up) - moves(i, down) for i in range(M + 1)
    ]
