"""Open the pickled models of earlier releases, which name a function of `patlib.model`."""

import pickle
from collections import namedtuple

import patlib.model
from patlib._compat.subclasses import DEFAULTS
from patlib._input import checks
from patlib._input.calling import Kept
from patlib._input.types import Floats
from patlib.model import Model, _unpickle

_Keywords = namedtuple("_Keywords", ["rule", "noise", "source"])


def install() -> None:
    """Put the names where those pickles look for them."""
    vars(patlib.model).update(
        _restore=_of_version_0_1, _rebuild=_of_version_0_2, _Keywords=_Keywords
    )


def _of_version_0_1(M: int, function: bytes, h_by_gap: Floats) -> Model:
    model = object.__new__(Model)
    vars(model).update(M=M, alpha=None, homophily=pickle.loads(function), **DEFAULTS)
    vars(model)["h_by_gap"] = checks.frozen(h_by_gap)
    return _with_its_readings(model)


def _of_version_0_2(pickled: bytes) -> Model:
    return _with_its_readings(_unpickle(pickled))


def _with_its_readings(model: Model) -> Model:
    """They stored a function's first reading apart from the function, which may have changed."""
    own = vars(model)
    if model.homophily is not None and type(model).h is Model.h and "h_by_gap" in own:
        own["_kept_homophily"] = _kept("homophily", model.homophily, model.h_by_gap, d=model.a)
    if "_moves" in own:
        rule = (DEFAULTS | model._changes())["rule"]
        own["_kept_rule"] = _kept("rule", rule, own["_moves"], a=model.a, b=model.a)
    return model


def _kept(name: str, function: object, values: Floats, **grid: Floats) -> Kept:
    kept = object.__new__(Kept)
    vars(kept).update(_name=name, _grid=grid, _original=function, _copy=function, values=values)
    return kept
