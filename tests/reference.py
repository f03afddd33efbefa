"""Values computed without patlib.

`stationary`: Newton's method in 400-bit arithmetic, rounded to 13 digits. `trajectories`: good to
1e-10. `critical_alpha`: to 1e-6. `continuum`: each row states its relative error. `absorption`:
the exact chain, with asynchronous updates.
"""

import json
from pathlib import Path

REFERENCE = json.loads(Path(__file__).with_name("reference-values.json").read_text())


def label(row):
    return "-".join(f"{key}={row[key]}" for key in ("M", "alpha", "mu", "form") if key in row)
