"""A progress bar that appears once work has lasted two seconds."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

DELAY = 2.0

_inside = ContextVar("inside_progress", default=False)


@contextmanager
def silence() -> Iterator[None]:
    """Show no bar for the work inside: it is part of a larger job that has its own."""
    token = _inside.set(True)
    try:
        yield
    finally:
        _inside.reset(token)


class _CellLine:
    """A line of a cell's output that is rubbed out with backspaces, so that nothing is saved."""

    def __init__(self) -> None:
        self._length = 0

    def write(self, text: str) -> None:
        line = text.strip()
        sys.stdout.write("\b" * self._length + line)
        self._length = len(line)

    def flush(self) -> None:
        sys.stdout.flush()


def _screen() -> Any:
    """Where someone is watching: a terminal or a live notebook. Otherwise None."""
    if os.environ.get("PATLIB_PROGRESS") == "0":
        return None
    if type(sys.stdout).__module__.startswith("ipykernel"):
        # A front end with a person at it offers to answer input(), and nbconvert does not.
        kernel = getattr(sys.modules["IPython"].get_ipython(), "kernel", None)
        return _CellLine() if getattr(kernel, "_allow_stdin", False) else None
    return sys.stderr if sys.stderr is not None and sys.stderr.isatty() else None


@contextmanager
def progress(total: float, label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the amount done so far, out of ``total``.

    Only the outermost bar shows, and none in a log or if the environment has ``PATLIB_PROGRESS=0``.
    """
    hidden, began = _inside.get(), time.monotonic()
    bar: Any = None

    def report(done: float) -> None:
        nonlocal bar, hidden
        if bar is not None:
            bar.update(min(done, total) - bar.n)
        elif not hidden and time.monotonic() - began > DELAY:
            screen = _screen()
            hidden = screen is None
            if not hidden:
                bar = _bar(screen, total, min(done, total), label)

    try:
        with silence():
            yield report
    finally:
        if bar is not None:
            bar.close()


def _bar(screen: object, total: float, done: float, label: str) -> Any:
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {remaining} left"
    shape = {"ncols": 60, "ascii": False} if isinstance(screen, _CellLine) else {}
    return tqdm(
        total=total, initial=done, desc=label, file=screen, leave=False, bar_format=layout, **shape
    )
