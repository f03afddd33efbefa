"""Draw the phase diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from patlib import colours
from patlib._input.types import Floats, Ints
from patlib.plotting.style import axes

if TYPE_CHECKING:
    from patlib.rates import PhaseDiagram


def phase_diagram(
    diagram: PhaseDiagram,
    ax: Axes | None = None,
    *,
    thresholds: bool = True,
    colorbar: bool = True,
    **style: Any,
) -> Axes:
    """Draw the bimodality coefficient over alpha (across) and M (up).

    Parameters
    ----------
    thresholds : bool
        Add where the diagram's states pass BC = 0.55, dashed, and gain a second peak, solid.
    colorbar : bool
        Add a colour bar.
    **style
        Passed to matplotlib's ``pcolormesh``.
    """
    ax = axes(ax)
    M, rows = np.unique(diagram.M, return_index=True)
    alpha, columns = np.unique(diagram.alpha, return_index=True)
    look = {"cmap": colours.HEAT, "vmin": 1 / 3, "vmax": 1, "rasterized": True, **style}
    mesh = ax.pcolormesh(edges(alpha), edges(M), diagram.bimodality[rows][:, columns], **look)
    ax.set(xlim=edges(alpha)[[0, -1]], ylim=edges(M)[[0, -1]])
    if colorbar:
        ax.figure.colorbar(mesh, ax=ax, label="bimodality coefficient, BC")
    if thresholds:
        for criterion, line, label in [
            ("bimodality", "--", "BC = 0.55"),
            ("peaks", "-", "2nd peak"),
        ]:
            critical = diagram.threshold(criterion)[rows]
            ax.plot(critical, M, line, color=colours.CHALK, linewidth=1.4, label=label)
        ax.legend(loc="upper left", labelcolor=colours.CHALK, handlelength=1.6)
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel=r"homophily, $\alpha$", ylabel="arguments, $M$", title=rf"$\mu$ = {diagram.mu:g}")
    return ax


def edges(centres: Floats | Ints) -> Floats:
    """The borders of cells around sorted centres. A lone cell is one unit wide."""
    half = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.5])
    return np.concatenate([centres[:1] - half[0], centres[:-1] + half, centres[-1:] + half[-1]])
