"""Measure each chapter's notebook on one core, against a budget of 30 s and 1 GB.

The time includes starting the kernel. Memory is the peak of the kernel and its child processes.
Exits with 1 if a chapter is over budget.
"""

import argparse
import os
import threading
from contextlib import suppress
from tempfile import TemporaryDirectory

import psutil
from nbformat import NotebookNode

from tools.contents import chapters
from tools.kernels import execute
from tools.notebooks.edition import Edition

SECONDS, MEGABYTES = 30, 1000


def measure(notebook: NotebookNode) -> tuple[float, float, float]:
    """Seconds by the clock, seconds of processor time, and peak megabytes."""
    done, peak = threading.Event(), 0
    used: dict[int, float] = {}

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.05):
            with suppress(psutil.NoSuchProcess):
                kernels = psutil.Process().children(recursive=True)
                peak = max(peak, sum(kernel.memory_info().rss for kernel in kernels))
                used.update({kernel.pid: sum(kernel.cpu_times()[:2]) for kernel in kernels})

    threading.Thread(target=watch, daemon=True).start()
    try:
        seconds = execute(notebook)
    finally:
        done.set()
    return seconds, sum(used.values()), peak / 1e6


def main() -> None:
    runnable = {page.name: page for page in chapters() if page.runs}
    parser = argparse.ArgumentParser(prog="python -m tools.time_chapters", description=__doc__)
    parser.add_argument("names", nargs="*", help="such as rate-equations; default: every chapter")
    parser.add_argument("--cold", action="store_true", help="start each with no numba cache")
    options = parser.parse_args()
    if unknown := set(options.names) - set(runnable):
        parser.error(f"no chapter with code is named {unknown.pop()!r}: try {', '.join(runnable)}")

    os.environ.update(OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")
    process = psutil.Process()
    if hasattr(process, "cpu_affinity"):  # macOS cannot tie a process to a core.
        process.cpu_affinity(process.cpu_affinity()[:1])

    edition, failed = Edition(), False
    print(f"{'chapter':28}{'seconds':>8}{'CPU s':>8}{'MB':>8}")
    for name in options.names or runnable:
        with TemporaryDirectory() as empty:
            if options.cold:
                os.environ["NUMBA_CACHE_DIR"] = empty
            seconds, cpu, megabytes = measure(edition.notebook(runnable[name]))
        over = seconds > SECONDS or megabytes > MEGABYTES
        failed |= over
        verdict = "  over budget" if over else ""
        print(f"{name:28}{seconds:8.1f}{cpu:8.1f}{megabytes:8.0f}{verdict}", flush=True)
    parser.exit(int(failed))


if __name__ == "__main__":
    main()
