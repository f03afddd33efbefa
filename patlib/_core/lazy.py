"""Put off a package's imports until each name is first used.

The package writes them under ``if TYPE_CHECKING``, as ``from home import name as name``. Editors
take those for its public names, and `attach` reads the same lines, so there is only one list.
"""

import ast
import inspect
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any


def attach(package: str) -> tuple[Callable[[str], Any], Callable[[], Any], list[str]]:
    """The ``__getattr__``, ``__dir__`` and ``__all__`` of the package of this name."""
    source = ast.parse(inspect.getsource(sys.modules[package]))
    lines = (node for node in ast.walk(source) if isinstance(node, ast.ImportFrom))
    homes = {name.asname: str(line.module) for line in lines for name in line.names if name.asname}

    def load(name: str) -> Any:
        if homes.get(name) == package or f"{package}.{name}" in homes.values():
            return import_module(f"{package}.{name}")
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = vars(sys.modules[package])[name] = getattr(import_module(homes[name]), name)
        return value

    return load, homes.keys, sorted(homes)
