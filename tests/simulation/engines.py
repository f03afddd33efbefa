"""Keywords that select each engine."""

import numpy as np
import pytest

UPDATES = ["synchronous", "asynchronous"]

every_update = pytest.mark.parametrize("update", UPDATES)
every_engine = pytest.mark.parametrize("engine", ["counts", "agents", "graph", "weighted"])


def well_mixed(engine, n):
    """The complete graph on n agents, by way of this engine."""
    return {
        "counts": {"n": n},
        "agents": {"n": n, "keep_agents": True},
        "graph": {"graph": np.ones((n, n))},
        "weighted": {"graph": np.ones((n, n)), "weight": True},
    }[engine]
