"""How long a new process waits: for the import, for its first simulation, and for the book."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]

_FIRST_CALLS = {
    "by counts": "n=1000",
    "per agent": "n=1000, keep_agents=True",
    "asynchronous": "n=1000, update='asynchronous'",
}


def _cpu_seconds(setup: str, statement: str, cache: str) -> float:
    code = (
        f"from time import process_time as now; {setup}; t = now(); {statement}; print(now() - t)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    return float(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=environment))


def run(rounds: int, book: bool) -> Iterator[tuple[str, float, float]]:
    """What was timed, the seconds it took and the aim."""
    with tempfile.TemporaryDirectory() as cache:
        imports = [_cpu_seconds("pass", "import patlib", cache) for _ in range(rounds)]
        yield "`import patlib`", min(imports), 0.5
    for name, options in _FIRST_CALLS.items():
        call = "import patlib as pat", f"pat.simulate(pat.Model(5, 3), {options})"
        with tempfile.TemporaryDirectory() as cache:
            yield f"First simulation {name}, cold cache", _cpu_seconds(*call, cache), 10
            warm = min(_cpu_seconds(*call, cache) for _ in range(rounds))
            yield f"First simulation {name}, warm cache", warm, 1.5
    if book:
        began = time.perf_counter()
        subprocess.run(["make", "book"], cwd=ROOT, stdout=sys.stderr, check=True)
        yield "`make book` (wall clock)", time.perf_counter() - began, 240
