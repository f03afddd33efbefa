"""Copy a user's function together with the variables that it reads.

In ``[Model(5, homophily=lambda d: (1 - d) ** k) for k in (0, 5)]`` both lambdas read the one
variable k, which ends at 5. The snapshot of the first has a k of its own, which stays 0.
"""

import copy
import dis
import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from patlib._input.doubts import is_installed, is_library

_UNCHANGING = ("patlib.model", "patlib.mixture", "patlib.rules", "scipy.stats")
_DICE = re.compile(r"_?random|numpy\.random.*|default_rng|secrets|urandom|rvs")


class Snapshot:
    """``function`` is the copy. It still shares the user's modules and classes, its ``homes``."""

    def __init__(self, original: Callable[..., Any]) -> None:
        self._copies: dict[int, Any] = {}
        self._names = {"__call__"}
        self.homes: set[type | ModuleType] = set()
        self.function: Callable[..., Any] = self._copy(original)
        seen: set[tuple[object, str]] = set()
        while new := {(h, name) for h in self.homes for name in self._names & set(vars(h))} - seen:
            seen |= new
            for home, name in new:  # Only to see what they name and hold.
                self._copy(getattr(home, name, None))

    @property
    def may_draw(self) -> bool:
        """Whether the function names or holds a source of random numbers."""
        kinds = {type(value).__module__ for value in self._copies.values()}
        return any(map(_DICE.fullmatch, self._names | kinds))

    def _copy(self, value: Any) -> Any:
        if id(value) in self._copies:
            return self._copies[id(value)]
        owner = getattr(value, "__self__", value) if callable(value) else value
        self._names |= {type(owner).__module__, str(getattr(value, "__name__", ""))}
        if isinstance(value, FunctionType):
            return value if is_library(value.__code__.co_filename) else self._copy_function(value)
        if isinstance(value, partial):
            keywords = {name: self._copy(part) for name, part in value.keywords.items()}
            return partial(self._copy(value.func), *map(self._copy, value.args), **keywords)
        if _is_value(type(owner)):
            return value
        shared = isinstance(owner, ModuleType | type)
        homes = getattr(owner, "__mro__", [owner]) if shared else type(owner).__mro__
        self.homes |= {home for home in homes if not is_installed(inspect.getmodule(home))}
        if shared:
            return value
        if isinstance(value, MethodType):
            return MethodType(self._copy(value.__func__), self._copy(owner))
        if isinstance(value, np.vectorize):
            self._copy(value.pyfunc)
        with suppress(Exception):
            return copy.deepcopy(value, self._copies)
        return value

    def _copy_function(self, old: FunctionType) -> FunctionType:
        steps = list(instructions(old.__code__))
        self._names |= {step.argval for step in steps if step.opcode in dis.hasname}
        read = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        whole = bool(read & {"eval", "exec", "globals"})
        scope = {key: v for key, v in old.__globals__.items() if whole or key.startswith("__")}
        cells = tuple(CellType() for _ in old.__closure__ or ())
        new = self._copies[id(old)] = FunctionType(old.__code__, scope, old.__name__, None, cells)
        scope |= {name: self._copy(old.__globals__[name]) for name in read & set(old.__globals__)}
        for cell, source in zip(cells, old.__closure__ or (), strict=True):
            with suppress(ValueError):  # A variable that has no value yet.
                cell.cell_contents = self._copy(source.cell_contents)
        new.__defaults__ = tuple(map(self._copy, old.__defaults__ or ()))
        new.__kwdefaults__ = {key: self._copy(v) for key, v in (old.__kwdefaults__ or {}).items()}
        vars(new).update(vars(old))
        return new


def _is_value(kind: type) -> bool:
    """A model, a rule of ours or one of SciPy's distributions, which never change."""
    return any(base.__module__.startswith(_UNCHANGING) for base in kind.__mro__)


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """The steps of some code, and of the functions that it defines."""
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from instructions(inner)
