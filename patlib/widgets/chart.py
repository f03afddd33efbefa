"""A chart that shows itself as a widget with no controls."""

import os
from typing import Any

from patlib.widgets._sketch import Sketch


class Chart(Sketch):
    """Bars, curves, points and heat maps on one pair of axes, for `explore` to draw.

    Every method returns the chart, so calls chain. A NaN leaves a gap, and so does a value that
    is not positive on a logarithmic axis. Labels are shown as typed, with no LaTeX: write "α".
    A ``color`` is anything that matplotlib accepts; `patlib.colours.INK` turns light on a dark
    page. One curve or heat map holds at most a million values.

    Parameters
    ----------
    x, y : str
        Labels of the axes.
    title : str
        Shown above the chart.
    xlim, ylim : pair of float, optional
        The ends of an axis. An end that is None follows the data, and holds as still as it can
        while the sliders move.
    xlog, ylog : bool
        Make an axis logarithmic.

    Examples
    --------
    >>> import patlib as pat
    >>> state = pat.Distribution([4, 1, 1, 4])
    >>> chart = pat.Chart(x="positive arguments, i", y="share of agents")
    >>> chart.bars(range(4), state.p).hline(0.25, "uniform").readout(BC=state.bimodality)
    Chart(bars, hline, 1 read-out)
    """

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the chart to a .png, .svg, .pdf or .html file: ``chart.save("shares.png")``."""
        self._widget().save(path)

    def _widget(self) -> Any:
        from patlib.widgets.explorer import explore

        return explore(lambda: self)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle = self._widget()._repr_mimebundle_(**options)
        return {**bundle, "text/plain": repr(self)}
