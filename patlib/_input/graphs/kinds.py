"""Tell what a user passed, without importing the library that it comes from."""

import sys
from typing import TYPE_CHECKING, Any, TypeGuard

from patlib._input.types import DataFrame

if TYPE_CHECKING:
    from scipy.sparse import sparray


def is_a(value: object, module: str, *names: str) -> bool:
    """Whether ``value`` is of one of these classes. Whoever has one has imported its module."""
    home = sys.modules.get(module)
    return home is not None and isinstance(value, tuple(getattr(home, name) for name in names))


def is_networkx(graph: object) -> bool:
    return is_a(graph, "networkx", "Graph")


def is_sparse(graph: object) -> TypeGuard["sparray"]:
    return is_a(graph, "scipy.sparse", "sparray", "spmatrix")


def is_table(graph: object) -> TypeGuard[DataFrame]:
    return is_a(graph, "pandas", "DataFrame")


def number(value: Any) -> float | None:
    """A number, also if a file gave it as text; None for anything else."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return None
