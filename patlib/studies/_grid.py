"""The settings of a sweep: every combination of its parameters' values."""

import copy
import inspect
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from patlib._core.intervals import COLUMNS
from patlib._input import checks
from patlib.studies._seeds import digest, identity

MAX_RUNS = 1_000_000
"""Most runs in a sweep, over all its settings."""


class Grid:
    """``values[name]`` lists a parameter's values. One that is not swept has a single value."""

    def __init__(self, parameters: Mapping[str, Any], runs: int, seed: int) -> None:
        swept = {name: v if _is_swept(v) else [v] for name, v in parameters.items()}
        size = runs * math.prod(map(_length, swept.values()))
        checks.at_most(size, MAX_RUNS, "the number of runs", "use fewer values or fewer runs")
        self.runs, self.seed = runs, seed
        self.values = {name: _listed(name, values) for name, values in swept.items()}
        self.identities = {name: _distinct(name, values) for name, values in self.values.items()}

    @cached_property
    def keys(self) -> list[bytes]:
        """What stands for each setting, whatever the order of the parameters and their values."""
        named = ([f"{name}={each}" for each in ids] for name, ids in self.identities.items())
        return [digest(f"{self.seed} {sorted(parts)}") for parts in product(*named)]

    def places(self, settings: Any) -> dict[str, Any]:
        """Where in its list each parameter's value is, for a setting's number or an array."""
        places = {}
        for name, values in reversed(self.values.items()):
            settings, places[name] = divmod(settings, len(values))
        return dict(reversed(places.items()))

    def setting(self, number: int) -> dict[str, Any]:
        """The keywords of one setting."""
        return {name: self.values[name][k] for name, k in self.places(number).items()}

    def labels(self, name: str) -> list[str]:
        """Each value of a parameter in words. Namesakes, such as lambdas, are numbered."""
        words = [label(value) for value in self.values[name]]
        times = Counter(words)
        return [f"{word} #{k}" if times[word] > 1 else word for k, word in enumerate(words, 1)]

    def changed(self) -> list[str]:
        """The parameters with a value that is no longer what it was."""
        now = {name: list(map(_short_identity, values)) for name, values in self.values.items()}
        return [name for name in now if now[name] != self.identities[name]]

    def bare(self) -> "Grid":
        """A copy with just the values, to send to another process."""
        grid = object.__new__(Grid)
        grid.values = self.values
        return grid

    def snapshot(self) -> "Grid":
        """A copy that a later change to an array, a dict or a graph leaves as it is."""
        grid = copy.copy(self)
        grid.values = {name: list(map(copied, values)) for name, values in self.values.items()}
        return grid


def copied(value: Any) -> Any:
    """A copy of a container; any other value itself."""
    if getattr(type(value), "__iter__", None):
        with suppress(Exception):  # A graph's own copy is many times faster.
            return value.copy() if hasattr(value, "adjacency") else copy.deepcopy(value)
    return value


def label(value: object) -> str:
    """A value in words, with no address in memory."""
    if type(value).__repr__ is object.__repr__ and type(value).__str__ is object.__str__:
        return type(value).__name__
    return str(getattr(value, "__name__", value))


def require_fit(trial: Callable[..., Any], names: Iterable[str]) -> None:
    """Refuse a trial that cannot be called with these parameters and a seed."""
    wanted = "a function, such as trial(alpha, seed)"
    checks.kind("trial", trial, Callable, wanted, "pass its name without calling it")
    if clash := [name for name in names if name in COLUMNS]:
        raise ValueError(f"the parameter {clash[0]!r} clashes with a summary's column; rename it")
    signature = inspect.signature(trial)
    takes = signature.parameters
    by_name = [name for name, p in takes.items() if p.kind is not p.POSITIONAL_ONLY]
    if own := [name for name in ("runs", "after", "executor") if name in takes]:
        raise TypeError(f"sweep keeps the keyword {own[0]!r} for itself; rename it in the trial")
    if not any(p.kind is p.VAR_KEYWORD for p in takes.values()):
        if "seed" not in by_name:
            raise TypeError(
                f"the trial takes {signature}, but needs a keyword called seed; add it, and pass "
                "it to whatever draws random numbers, as in pat.simulate(..., seed=seed)"
            )
        if strange := [name for name in names if name not in by_name]:
            raise TypeError(f"the trial has no parameter {strange[0]!r}; it takes {signature}")
    try:
        signature.bind(seed=0, **dict.fromkeys(names))
    except TypeError as error:
        raise TypeError(f"the trial cannot be called ({error}); give sweep its value") from None


def _is_swept(value: Any) -> bool:
    """A list, a range or an array, but not a Series or a DataFrame, whose labels would be lost."""
    is_array = hasattr(value, "tolist") and np.ndim(value) > 0 and not hasattr(value, "index")
    return is_array or isinstance(value, list | range)


def _length(values: Any) -> int:
    if isinstance(values, range):  # Whose len can overflow.
        return max(0, -((values.start - values.stop) // values.step))
    return len(values)


def _listed(name: str, values: Any) -> list[Any]:
    if _length(values) == 0:
        raise ValueError(f"{name} is empty, so there is nothing to run; give it a value or more")
    if any(isinstance(value, Iterator) for value in values):
        raise TypeError(f"{name} is an iterator, which one run would use up; pass list({name})")
    return [v.item() if isinstance(v, np.number | np.bool_ | np.str_) else v for v in values]


def _distinct(name: str, values: list[Any]) -> list[str]:
    identities = list(map(_short_identity, values))
    [(commonest, times)] = Counter(identities).most_common(1)
    if times > 1:
        value = values[identities.index(commonest)]
        advice = f"list each value once, or pass a list whole as {name}=[[...]]"
        if callable(value):
            advice = "functions made in a loop share its variable: write lambda ..., k=k: ..."
        raise ValueError(f"{name} holds {label(value)} more than once; {advice}")
    return identities


def _short_identity(value: object) -> str:
    text = identity(value)
    return text if len(text) < 40 else digest(text).hex()
