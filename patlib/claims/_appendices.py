"""Appendices A and B: the steps that lead to the continuum equation and its stationary state."""

import numpy as np

import patlib as pat
from patlib import continuum
from patlib._input.types import Floats
from patlib.claims import _printed
from patlib.claims._many_arguments import coefficients, remainder_order
from patlib.claims.claim import Finding, change, claim, close, uneven


def _stationary(x: Floats) -> tuple[continuum.StationaryState, Floats, Floats]:
    """A lopsided stationary state, with its v and D at ``x`` from a quadrature of our own."""
    state = continuum.stationary(pat.Model(10, alpha=3), mu=0.8)
    f = state.density(np.linspace(0, 1, 4001)) / 4000
    f[[0, -1]] = f[[0, -1]] / 2 + [state.mass_at_0, state.mass_at_1]
    return state, *coefficients(x, f)


@claim("App. A", "continuum-derived", "weak-form-exact")
def weak_form() -> Finding:
    r"""The mean of any $\phi$ changes by the steps up and down, each times its change in $\phi$."""
    state = uneven(10)
    x, y = state.a[:, None], state.a
    up, down = np.exp(x + 0.1) - np.exp(x), np.exp(x - 0.1) - np.exp(x)
    steps = _printed.homophily(x, y, 3) * ((1 - x) * y * up + x * (1 - y) * down)
    pairs = [(change(state.p, 3) @ np.exp(y), state.p @ steps @ state.p)]
    return close(r"For $\phi = e^x$ the rate equations give the same", pairs)


@claim("App. A", "continuum-derived", "weak-form-error")
def taylor_remainder() -> Finding:
    """The last equation, with $f^M$ as defined there, holds up to a term of order $1/M^2$."""

    def right_side(x: Floats, f: Floats, M: int) -> float:
        y = x[:, None]
        pairs = _printed.homophily(x, y, 3) * (y - x + (x + y - 2 * x * y) / (2 * M))
        return float((M + 1) / M * f @ pairs @ (f * np.exp(x)))

    order = remainder_order(right_side)
    return f"Per unit of mass, the remainder falls as $M^{{{-order:.2f}}}$.", order > 1.9


@claim("App. B; Eq. 28", "stationary-derived", "zero-flux")
def zero_flux() -> Finding:
    """The smooth part of the stationary state has no flux: $(Dg)' = vg$."""
    x = np.linspace(0.1, 0.9, 9) + [[-0.00025], [0], [0.00025]]
    state, v, D = _stationary(x)
    g = state.density(x)
    pairs = [(((D * g)[2] - (D * g)[0]) / 0.0005, (v * g)[1])]
    return close(r"Our solution at $M = 10$, $\alpha = 3$, $\mu = 0.8$ has none", pairs, 1e-5)


@claim("App. B; Eq. 28", "stationary-derived", "end-conditions")
def boundary_conditions() -> Finding:
    """The conditions at the ends give the weights $g(0)/2(M+1)$ and $g(1)/2(M+1)$."""
    ends = np.array([0.0, 1.0])
    state, v, D = _stationary(ends)
    g = state.density(ends)
    text = "With the paper's $v$ and $D$, the weights $Dg/|v|$ are those"
    return close(text, [(D * g / abs(v), _printed.point_mass(g, state.M))])


@claim("App. B", "stationary-derived", "last-line")
def neglected_terms() -> Finding:
    r"""Keeping the terms in $\phi''$ at the ends would force both weights to zero."""
    D = _stationary(np.array([0.0, 1.0]))[2]
    text = f"Those terms are the weights times $D(0)$ = {D[0]:.4f} and $D(1)$ = {D[1]:.4f}."
    return text, all(D > 0)
