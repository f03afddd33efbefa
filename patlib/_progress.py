"""A progress bar that appears once work has lasted two seconds."""

import os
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


@contextmanager
def progress(total: float, label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the amount done so far, out of ``total``.

    Only the outermost bar shows, and none if the environment has ``PATLIB_PROGRESS=0``.
    """
    hidden = _inside.get() or os.environ.get("PATLIB_PROGRESS") == "0"
    began = time.monotonic()
    bar: Any = None

    def report(done: float) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(min(done, total) - bar.n)
        elif not hidden and time.monotonic() - began > DELAY:
            from tqdm import tqdm

            layout = "{l_bar}{bar}| {remaining} left"
            bar = tqdm(
                total=total, initial=min(done, total), desc=label, leave=False, bar_format=layout
            )

    try:
        with silence():
            yield report
    finally:
        if bar is not None:
            bar.close()
