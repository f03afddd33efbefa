"""What a subclass of `Model` means by an attribute that has the name of a keyword.

Version 0.1 had no ``rule``, ``noise`` or ``source``, so a subclass with methods of its own may
use those names for itself. In any other, the keyword's default would hide them without a word.
It also had no way to change the rule but to override ``up``, which ``down`` then mirrors.
"""

import inspect
import numbers
from dataclasses import fields
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from patlib._input.doubts import warn
from patlib._input.types import Floats
from patlib.model import Model

_NEW = ("rule", "noise", "source")
_READERS = ("_changes", "_kept_rule", "_outside", "_with_noise")  # The members that read them.
_FROZEN = Model.__setattr__
DEFAULTS = {name: getattr(Model, name) for name in _NEW}


class _Applied:
    """A model with the keywords that patlib applies, in place of the subclass's own attributes."""

    __slots__ = ("model",)  # So that even `__dict__`, where members are cached, is the model's.

    def __init__(self, model: Model) -> None:
        self.model = model

    def __getattr__(self, name: str) -> Any:
        if name in _NEW:
            return getattr(vars(self.model).get("_given", Model), name)
        return getattr(self.model, name)


class _Reader:
    """A member of `Model` that is shown the `_Applied` model."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, model: Model | None, kind: type | None = None) -> Any:
        return self if model is None else vars(Model)[self.name].__get__(_Applied(model))


class _Shielded:
    """A subclass's property, without the setter through which ``__init__`` would put a default."""

    def __init__(self, own: property) -> None:
        self.own = own

    def __get__(self, model: Model | None, kind: type | None = None) -> Any:
        return self.own.__get__(model, kind)


def install() -> None:
    """Have `Model` look at each subclass as it is defined."""
    for name, hook in ("__init_subclass__", classmethod(_prepare)), ("__setattr__", _assign):
        setattr(Model, name, hook)


def _prepare(kind: Any, **options: object) -> None:
    super(Model, kind).__init_subclass__(**options)
    for name in _NEW:  # The dataclass's __init__ must not put a default through a setter.
        if isinstance(own := inspect.getattr_static(kind, name), property):
            setattr(kind, name, _Shielded(own))
    kind._check_keywords = _check_keywords
    for name in _READERS:
        if getattr(kind, name) is getattr(Model, name):
            setattr(kind, name, _Reader(name))
    if kind.up is not Model.up and kind.down is Model.down:
        kind.down = cached_property(_down)
        kind.down.__set_name__(kind, "down")


def _check_keywords(model: Model) -> None:
    applied = set(_NEW) - _own_names(model)
    given: Any = SimpleNamespace(**DEFAULTS | {name: getattr(model, name) for name in applied})
    Model._check_keywords(given)
    vars(model).update({name: getattr(given, name) for name in applied}, _given=given)


def _down(model: Model) -> Floats:
    overridden = getattr(type(model).down, "func", None) is not _down
    if model._changes().keys().isdisjoint({"rule", "noise"}) and not overridden:
        warn(
            f"{type(model).__name__} changes up, and down follows as its mirror image; to change "
            "one side alone, pass a function as rule"
        )
    return vars(Model)["down"].func(model)


def _own_names(model: Model) -> set[str]:
    """The keywords' names that the subclass uses for itself, which get its values back."""
    kind, assigned = type(model), vars(model).get("_assigned", {})
    vars(model).update(assigned)
    own = set(assigned)
    for field, usual in zip(fields(model)[2:], fields(Model)[2:], strict=False):
        name, value = field.name, getattr(kind, field.name, usual.default)
        hidden = field is usual and vars(model)[name] is usual.default and value != usual.default
        if name in _NEW and (hidden or field is not usual) and _has_methods(kind):
            _warn(kind, name)
            own.add(name)
        elif hidden and (callable(value) or isinstance(value, numbers.Real)):
            raise TypeError(
                f"{kind.__name__} defines {name}, which would be ignored, as a Model takes it as a "
                f"keyword; leave the subclass out and write pat.Model(..., {name}=...)"
            )
        if hidden and name in _NEW:
            own.add(name)
            del vars(model)[name]
    return own


def _assign(model: Model, name: str, value: object) -> None:
    """Let a subclass assign to those names, before or after it calls ``__init__``."""
    if name not in _NEW or type(model) is Model:
        _FROZEN(model, name, value)
    elif isinstance(found := inspect.getattr_static(type(model), name), _Shielded):
        found.own.__set__(model, value)
    else:
        _warn(type(model), name)
        vars(model)[name] = vars(model).setdefault("_assigned", {})[name] = value


def _has_methods(kind: type) -> bool:
    """Whether the subclass has tables or code that could make its own use of an attribute."""
    lent = (*_NEW, *_READERS, "_check_keywords")
    return any(
        isinstance(value, _Shielded)
        or name in ("up", "down")
        or (name not in lent and not name.startswith("__") and hasattr(value, "__get__"))
        for parent in set(kind.__mro__) - set(Model.__mro__)
        for name, value in vars(parent).items()
    )


def _warn(kind: type, name: str) -> None:
    """The attribute may have been meant for patlib."""
    warn(
        f"{kind.__name__}.{name} is left to that class's own methods; to have patlib apply it, "
        f"write pat.Model(..., {name}=...)",
    )
