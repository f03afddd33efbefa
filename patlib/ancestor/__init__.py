"""The model of Mäs and Flache (2013), the paper's, and the six that lie between them.

The paper leaves out three assumptions, and a keyword puts back each: ``tries=math.inf`` (listeners
choose their speakers), ``pool`` (there are only so many arguments) and ``forget="oldest"``.

`simulate` follows every agent's hand. `integrate` follows the share ``q[s]`` of each kind of hand::

    dq/dt = plus @ (q * A) + minus @ (q * B)
    A = g(H) * h @ (p * a)
    B = g(H) * h @ (p * (1 - a))
    H = h @ p

A listener hears positive arguments at the rate A and negative ones at the rate B, and the matrices
say what each does to a hand. Its tries multiply both rates by ``g(H) = (1 - (1 - H)**tries) / H``.

In plain NumPy, here are agents who forget their oldest argument. A few listen at a time:

>>> import numpy as np
>>> import patlib as pat
>>> M, alpha, n, few, rng = 4, 2, 100_000, 1000, np.random.default_rng(1)
>>> hands = rng.random((n, M)) < 0.5  # From oldest to newest; True is positive.
>>> for _ in range(10 * n // few):
...     listeners, speakers = rng.choice(n, (2, few), replace=False)
...     gap = abs(hands[listeners].mean(axis=1) - hands[speakers].mean(axis=1))
...     heeds = rng.random(few) < (1 - gap) ** alpha
...     said = hands[speakers, rng.integers(M, size=few)]
...     hands[listeners[heeds]] = np.column_stack([hands[listeners, 1:], said])[heeds]
>>> flow = pat.ancestor.integrate(M, alpha, [10], forget="oldest")
>>> np.allclose(np.bincount(hands.sum(axis=1)) / n, flow.final.p, atol=0.01)
True

Read the files in this order: ``assumptions``, ``runs`` with its ``_kernel``, and ``integration``.
"""

from patlib.ancestor.assumptions import Assumptions
from patlib.ancestor.integration import integrate
from patlib.ancestor.runs import simulate

__all__ = ["Assumptions", "integrate", "simulate"]
