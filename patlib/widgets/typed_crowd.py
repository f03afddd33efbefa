"""A crowd that follows a rule typed into the page. `web/typed.js` reads the rule and runs it."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from patlib import colours, rules
from patlib._input import checks
from patlib._input.types import Seed
from patlib.model import Model
from patlib.rates import integrate
from patlib.widgets import _choices, _family, crowd
from patlib.widgets.base import Widget

MAX_ARGUMENTS = 30

_BOXES = ("gain", "loss", "homophily")
_COPYING, _POWER = ("(1 - a) * b", "a * (1 - b)"), "(1 - d) ** alpha"
_RULES = {
    "the paper's": (*_COPYING, _POWER),
    "biased listeners": (
        "(1 - a) * b * expit(beta * (2 * a - 1))",
        "a * (1 - b) * expit(beta * (1 - 2 * a))",
        _POWER,
    ),
    "stubborn listeners": ("0", "0", _POWER),
    "bounded confidence": (*_COPYING, "d < 0.35"),
    "bell-shaped homophily": (*_COPYING, "exp(-alpha * d ** 2)"),
}


def _model(rule: str, M: int, alpha: float, beta: float, noise: float) -> Model:
    """What a rule's expressions mean, for the still picture."""
    changes: dict[str, dict[str, Any]] = {
        "biased listeners": {"rule": rules.biased(beta)},
        "stubborn listeners": {"rule": rules.stubborn},
        "bounded confidence": {"alpha": None, "homophily": lambda d: d < 0.35},
        "bell-shaped homophily": {"alpha": None, "homophily": lambda d: np.exp(-alpha * d**2)},
    }
    return replace(Model(M, alpha, noise=noise), **changes.get(rule, {}))


class TypedCrowd(Widget):
    """A crowd that follows a rule which the reader types, with its mean over time beside it.

    Three boxes hold the chances of gaining and of losing an argument, and the homophily. Each is
    an expression of Python, such as ``(1 - a) * b ** 2``, which may use the sliders' names. The
    page works out the tables, so it needs no kernel, and "Copy as Python" gives the same
    `patlib.Model`. To run a model that you have made in Python, use `Crowd`.

    Parameters
    ----------
    rule : str
        What the boxes hold at first: "the paper's", "biased listeners", "stubborn listeners",
        "bounded confidence" or "bell-shaped homophily".
    M, alpha, beta, noise : number
        Where these sliders begin. M is at most 30, and the source of the noise is even.
    n, mu, seed, speed
        As for `Crowd`.

    Examples
    --------
    >>> import patlib as pat
    >>> pat.widgets.TypedCrowd("biased listeners", alpha=0, mu=0.6)
    TypedCrowd('biased listeners', α = 0, β = 1, M = 5, noise = 0, μ = 0.6, n = 1,000)
    """

    _kind = "typed"
    _plays = True

    def __init__(
        self,
        rule: str = "the paper's",
        *,
        M: int = 5,
        alpha: float = 3,
        beta: float = 1,
        noise: float = 0,
        n: int = 1000,
        mu: float = 0.5,
        seed: Seed = None,
        speed: float = 30,
    ) -> None:
        if not isinstance(rule, str) or rule not in _RULES:
            raise ValueError(
                f"rule must be one of {list(_RULES)}, got {checks.show(rule)}; type any other "
                "into the boxes, or pass a Model to Crowd"
            )
        M = checks.whole("M", M, 1, MAX_ARGUMENTS, "for more, pass a Model to Crowd")
        n = checks.whole("n", n, 2, crowd.MAX_AGENTS, "for more, use patlib.simulate")
        values = {
            "alpha": checks.real("alpha", alpha),
            "beta": checks.real("beta", beta, -np.inf),
            "M": M,
            "noise": checks.real("noise", noise, 0, 1),
        }
        self._rule, self._start = rule, {"mu": checks.real("mu", mu, 0, 1)}
        self._model = _model(rule, M, values["alpha"], values["beta"], values["noise"])
        self._seed = _choices.page_seed(seed)
        names = list(_RULES)
        self._controls = [
            _choices.Control("rule", "menu", names, names, names.index(rule)),
            *map(_choices.text_box, _BOXES, _RULES[rule]),
            *(_choices.slider(name, _family.STOPS[name], x) for name, x in values.items()),
            _choices.slider("mu", np.arange(21) / 20, self._start["mu"]),
            _choices.slider("n", crowd.SIZES, n),
            crowd.speed_slider(speed),
        ]

    def _data(self) -> dict[str, Any]:
        return {"rules": list(_RULES.values()), "seed": self._seed, "ymax": 1}

    def _setting(self) -> str:
        return _choices.setting((slider, slider.start) for slider in self._controls[4:-1])

    def _expressions(self) -> list[str]:
        return [f"{box} = {text}" for box, text in zip(_BOXES, _RULES[self._rule], strict=True)]

    def _draw(self, figure: Figure) -> None:
        flow = integrate(self._model, np.linspace(0, 100, 51), mu=self._start["mu"])
        figure.set_size_inches(6.6, 3.6)
        figure.suptitle(f"The expected crowd, for {self._setting()}")
        figure.supxlabel("\n".join(self._expressions()), multialignment="left")
        left, right = figure.subplots(1, 2)
        crowd.stack_dots(left, flow.p[-1], 200, 200 * flow.p[-1].max(), 1.7)
        left.set(title="t = 100", xlabel="positive arguments, i")
        right.plot(flow.t, flow.mean, color=colours.INK, clip_on=False)
        right.set(xlabel="time, t", ylabel="mean", xlim=(0, 100), ylim=(0, 1))

    def _alt(self) -> str:
        return (
            f"A crowd that follows the rule {'; '.join(self._expressions())}, with "
            f"{self._setting()}: its agents as dots after 100 steps, and its mean against time."
        )

    def __repr__(self) -> str:
        return f"TypedCrowd({self._rule!r}, {self._setting()})"
