"""One encounter, a step at a time."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from patlib._input import checks
from patlib._input.types import Chance, Seed
from patlib.model import Model
from patlib.plotting import hands
from patlib.widgets import _choices, _text
from patlib.widgets.base import Widget

MAX_ARGUMENTS = 12


class Encounter(Widget):
    """One encounter, a step at a time: listen or not, drop an argument, copy one.

    Sliders set the two agents and α. Every chance shown is read from the tables of
    `patlib.Model`. The defaults are the agents of the paper's Figure 1.

    Parameters
    ----------
    M : int
        Arguments per agent, at most 12.
    alpha : float, optional
        Where the slider for α begins: 1, unless you give it or ``homophily``.
    listener, speaker : int, optional
        Their numbers of positive arguments. By default they are neighbours in the middle.
    homophily : callable, optional
        Your own ``h(d)``, in place of the slider for α.
    seed : int, SeedSequence or Generator, optional
        Makes the encounters the same at every visit.

    Examples
    --------
    >>> import patlib as pat
    >>> pat.widgets.Encounter()
    Encounter(Model(M=5, alpha=1), listener=3, speaker=2)
    """

    _kind = "encounter"

    def __init__(
        self,
        M: int = 5,
        alpha: float | None = None,
        listener: int | None = None,
        speaker: int | None = None,
        homophily: Chance | None = None,
        seed: Seed = None,
    ) -> None:
        self._model = Model(M, 1 if alpha is None and homophily is None else alpha, homophily)
        M = self._model.M
        checks.at_most(M, MAX_ARGUMENTS, "M", "more cards than that do not fit on a phone")
        bounds = 0, M, "it counts positive arguments, from 0 to M"
        listener = M // 2 + 1 if listener is None else listener
        self._listener = checks.whole("listener", listener, *bounds)
        self._speaker = checks.whole("speaker", M // 2 if speaker is None else speaker, *bounds)
        self._seed = _choices.page_seed(seed)
        sliders = [
            _choices.slider("listener", range(M + 1), self._listener),
            _choices.slider("speaker", range(M + 1), self._speaker),
        ]
        if self._model.alpha is not None:
            sliders.append(_choices.slider("alpha", np.arange(0, 6.1, 0.5), self._model.alpha))
        self._controls = sliders

    def _data(self) -> dict[str, Any]:
        M, models = self._model.M, [self._model]
        if self._model.alpha is not None:
            models = [Model(M, alpha) for alpha in self._controls[-1].values]
        return {"M": M, "tables": [_tables(model) for model in models], "seed": self._seed}

    def _draw(self, figure: Figure) -> None:
        M, i, j = self._model.M, self._listener, self._speaker
        figure.set_size_inches(6.6, 2.6)
        cards = {"listener": [1] * i + [-1] * (M - i), "speaker": [1] * j + [-1] * (M - j)}
        hands(cards, figure.add_subplot())
        figure.supxlabel(self._chances().replace(". ", ".\n"))

    def _chances(self) -> str:
        model, i, j = self._model, self._listener, self._speaker
        h, up, down = map(
            _text.readout, (model.h_by_gap[abs(i - j)], model.up[i, j], model.down[i, j])
        )
        return (
            f"The listener listens with probability {h}. "
            f"It gains a positive argument with probability {up} and loses one with {down}."
        )

    def _alt(self) -> str:
        return (
            f"Two hands of {self._model.M} argument cards: {self._listener} of the listener's are "
            f"positive, and {self._speaker} of the speaker's. {self._chances()}"
        )

    def __repr__(self) -> str:
        return f"Encounter({self._model!r}, listener={self._listener}, speaker={self._speaker})"


def _tables(model: Model) -> dict[str, Any]:
    """The chance to listen, by gap; and to go down, stay or go up, by listener and speaker."""
    outcomes = np.stack([model.down, 1 - model.down - model.up, model.up], axis=-1)
    significant = np.vectorize(lambda chance: float(f"{chance:.6g}"))
    return {
        "listen": significant(model.h_by_gap).tolist(),
        "outcomes": significant(outcomes).tolist(),
    }
