"""The stationary continuum equation, without a derivative or a cancellation.

With S(x) = ∫ h (x + y - 2xy) df(y), a stationary f = w0 δ0 + w1 δ1 + g dx has, at every x,

    S(x) g(x) = kappa ∬ h(z - y) (z - y) df(y) df(z)    over y < x < z,

"spread from x equals pull across x". The limits x → 0, 1 are the conditions on the point masses.
Every term is positive, so the logarithm keeps its digits however far apart two camps are.

All integrands have a kink or an end at x. The panel that holds x is therefore integrated in two
parts, each with its own Gauss nodes, to which log g is interpolated.

The unknowns are one flat vector: log w0, then log g at the nodes, then log w1.
"""

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit, logsumexp

from patlib._input.types import Floats
from patlib.continuum._kernel import LogKernel
from patlib.continuum._mesh import Mesh, gauss, log_slope


class MeshEquations:
    """The equations on one mesh, for the homophily ``h ** power``; see `set_power`.

    Array axes: q is a panel, i a node in it, s and r nodes of its two parts, k any unknown.
    """

    def __init__(self, mesh: Mesh, kernel: LogKernel, far: float, kappa: int, mu: float) -> None:
        self.mesh, self._far, self._kappa = mesh, far, kappa
        self._log_targets = np.array([np.log(mu), np.log1p(-mu)])
        nodes, weights, to_legendre = gauss(mesh.order)
        panels = len(mesh.t)

        t = np.concatenate([[-np.inf], mesh.t.ravel(), [np.inf]])
        self._log_dx = np.concatenate([[0.0], mesh.log_dx.ravel(), [0.0]])
        with np.errstate(divide="ignore"):
            self._log_moments = np.log(expit([t, -t]))
        owner = np.concatenate([[-1], np.repeat(np.arange(panels), mesh.order), [panels]])
        own = np.arange(panels)[:, None]
        self._sides = np.array([owner < own, owner > own])

        # Leading axis 0 is the part of a panel below a node, and 1 the part above.
        length = np.array([1 + nodes, 1 - nodes])[:, :, None] / 2
        local = np.array([-np.ones_like(nodes), nodes])[:, :, None] + length * (nodes + 1)
        self._to_parts = legendre.legvander(local, mesh.order - 1) @ to_legendre
        half = mesh.half_widths[:, :, None]
        parts = mesh.edges[:-1, None, None] + half * (local[:, None] + 1)
        self._log_part_dx = np.log(half * (length * weights)[:, None]) + log_slope(parts)

        def pair(a: Floats, b: Floats, spread: bool = False) -> tuple[Floats, Floats]:
            """The factor of h between two points, in the pull or in the spread, and log h."""
            x, not_x, y, not_y = expit(a), expit(-a), expit(b), expit(-b)
            distance = abs(y * not_x - x * not_y)
            # Only the two point masses have no closeness at all; `set_power` fills in their h.
            closeness = np.maximum(np.minimum(x + not_y, y + not_x), 1e-300)
            return y * not_x + x * not_y if spread else distance, kernel(distance, closeness)

        # An unknown above a panel pairs with the part below the node, and the reverse.
        crossing = np.empty((2, *parts.shape[1:], len(t)))
        for q, cut in enumerate(1 + mesh.order * np.arange(panels)):
            crossing[:, q, ..., :cut] = pair(parts[1, q, ..., None], t[:cut])
            crossing[:, q, ..., cut:] = pair(parts[0, q, ..., None], t[cut:])
        self._pairs = [
            pair(t[:, None], t),
            (crossing[0], crossing[1]),
            pair(parts[0][..., None], parts[1][..., None, :]),
            pair(mesh.t[..., None], t, spread=True),
            pair(mesh.t[..., None], parts, spread=True),
        ]
        self._tables = [np.empty_like(factor) for factor, _ in self._pairs]

    def set_power(self, power: float) -> None:
        """Use the homophily ``h ** power``, which is the model's at 1 and constant at 0."""
        for table, (factor, log_h) in zip(self._tables, self._pairs, strict=True):
            np.exp(np.multiply(log_h, power, out=table), out=table)
            table *= factor
        self._tables[0][0, -1] = self._tables[0][-1, 0] = self._far**power if self._far else 0.0

    def linearise(self, u: Floats) -> tuple[Floats, Floats]:
        """The residual, log(spread / pull) at each node and then two sums, and its Jacobian."""
        shape = self.mesh.t.shape
        log_g = u[1:-1].reshape(shape)
        log_mass = u + self._log_dx
        log_parts = np.einsum("cisl,ql->cqis", self._to_parts, log_g) + self._log_part_dx
        log_pull, *pull_by = self._pull(log_mass, log_parts)
        log_spread, *spread_by = self._spread(log_mass, log_parts)

        by_unknown = spread_by[0] - pull_by[0]
        by_own = np.einsum("cqis,cisl->qil", spread_by[1] - pull_by[1], self._to_parts)
        q = np.arange(shape[0])[:, None, None]
        i = np.arange(shape[1])
        by_unknown[q, i[:, None], 1 + q * shape[1] + i] = by_own + np.eye(shape[1])
        imbalance = log_g + log_spread - log_pull - np.log(self._kappa)

        # The means of x and of 1 - x are mu and 1 - mu: mass and mean, fair to either end.
        terms = log_mass + self._log_moments
        sums = logsumexp(terms, axis=1)
        residual = np.concatenate([imbalance.ravel(), sums - self._log_targets])
        return residual, np.vstack([by_unknown.reshape(-1, len(u)), np.exp(terms - sums[:, None])])

    def _pull(self, log_mass: Floats, log_parts: Floats) -> tuple[Floats, Floats, Floats]:
        """log of the pull, and its derivatives by the log masses outside and inside the panel."""
        outer, crossing, inner = self._tables[:3]
        # Each side is scaled by its largest mass, so that a far tail does not underflow.
        outside = np.where(self._sides, log_mass, -np.inf)
        scale = outside.max(axis=-1, keepdims=True)
        masses = np.exp(outside - scale)
        parts = np.exp(log_parts - scale[..., None])

        from_parts = parts.transpose(1, 2, 0, 3) @ crossing
        on_above = masses[1, :, None] * ((masses[0] @ outer)[:, None] + from_parts[:, :, 0])
        on_below = masses[0, :, None] * ((masses[1] @ outer)[:, None] + from_parts[:, :, 1])
        from_outside = crossing @ masses[::-1].transpose(1, 2, 0)[:, None]
        on_parts = parts * np.array(
            [
                from_outside[..., 0] + np.einsum("qisr,qir->qis", inner, parts[1]),
                from_outside[..., 1] + np.einsum("qisr,qis->qir", inner, parts[0]),
            ]
        )
        total = (on_above.sum(axis=-1) + on_parts[1].sum(axis=-1))[..., None]
        log_pull = np.log(total[..., 0]) + scale.sum(axis=0)
        return log_pull, (on_above + on_below) / total, on_parts / total

    def _spread(self, log_mass: Floats, log_parts: Floats) -> tuple[Floats, Floats, Floats]:
        """log S, and its derivatives as in `_pull`."""
        outer, inner = self._tables[3:]
        outside = outer * (self._sides.any(axis=0) * np.exp(log_mass))[:, None]
        inside = inner * np.exp(log_parts)
        total = (outside.sum(axis=-1) + inside.sum(axis=(0, -1)))[..., None]
        return np.log(total[..., 0]), outside / total, inside / total

    def solve(self, guess: Floats, accuracy: float, steps: int = 12) -> tuple[Floats, int] | None:
        """Newton's method: the root and the number of steps it took, or None."""
        u = guess
        for taken in range(1, steps + 1):
            with np.errstate(all="ignore"):
                residual, jacobian = self.linearise(u)
            if not np.isfinite(jacobian).all() or not np.isfinite(residual).all():
                return None
            try:
                step = np.linalg.solve(jacobian, residual)
            except np.linalg.LinAlgError:
                return None
            size = abs(step).max()
            u = u - step / max(1.0, size / 2)
            if size < accuracy:
                return u, taken
        return None
