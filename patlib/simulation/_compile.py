"""How functions are handed to numba."""

import zlib
from collections.abc import Callable
from importlib.resources import files
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# numba notices a change only in the file that defines a cached function, not in those it calls.
_SOURCES = ("_agents.py", "_compile.py", "_counts.py", "_loop.py", "_random.py")
_VERSION = zlib.crc32(b"".join(files(__package__).joinpath(name).read_bytes() for name in _SOURCES))


def helper(function: F) -> F:
    """Let kernels call ``function``. It may not allocate, so it needs no reference counting."""
    return register_jitable(_nrt=False, error_model="numpy")(function)


def inlined(function: F) -> F:
    """A `helper` that is called from an innermost loop."""
    return register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)


def kernel(function: F, name: str = "") -> F:
    """Compile ``function`` on its first call, and keep the result on disk if there is a place."""
    function.__qualname__ = f"{name or function.__name__}_{_VERSION:08x}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No cache directory can be written.
        return numba.njit(**options)(function)
