"""Save a run as a moving picture."""

from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure

from patlib._input import checks
from patlib._running.progress import progress
from patlib.distribution import Distribution, Trajectory
from patlib.plotting.shares import distribution


def save_gif(
    run: Trajectory, path: str | PathLike[str], *, frames: int = 60, seconds: float = 6
) -> None:
    """Save the bars of a run as a GIF that loops, with a panel for each group of a mixture.

    Parameters
    ----------
    path : str or Path
        The file to write, which ends in ``.gif``.
    frames : int
        Show at most this many of the recorded times, evenly chosen, up to 1,000.
    seconds : float
        How long one showing lasts.
    """
    checks.kind("run", run, Trajectory, "a Trajectory, such as runs[0]")
    path = Path(path).expanduser()
    if path.suffix.lower() != ".gif":
        raise ValueError(f"path must end in .gif, got {path.name!r}")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {str(path.parent)!r} to save the GIF in")
    frames = checks.whole("frames", frames, 1, 1000, "show fewer")
    rows = np.linspace(len(run.t) - 1, 0, min(frames, len(run.t)))[::-1].round().astype(int)
    writer = PillowWriter(fps=min(len(rows) / checks.real("seconds", seconds, 0.1, 600), 50))  # type: ignore[arg-type]

    parts = {name: run[name] for name in run.groups.names} if run.groups else {"": run}
    figure, bars = Figure(figsize=(6.4, 3.6), layout="constrained"), []
    for ax, (name, part) in zip(
        figure.subplots(1, len(parts), squeeze=False)[0], parts.items(), strict=True
    ):
        distribution(Distribution(part.p[0]), ax).set_ylim(0, 1.05 * part.p.max())
        ax.set_title(name, parse_math=False)
        bars += [(bar, part.p[:, i]) for i, bar in enumerate(ax.patches)]
    with writer.saving(figure, path, dpi=150), progress(len(rows), "GIF") as report:
        for done, row in enumerate(rows):
            for bar, heights in bars:
                bar.set(height=heights[row])
            figure.suptitle(f"t = {run.t[row]:g}")
            writer.grab_frame(facecolor="white")
            figure.set_layout_engine("none")  # Laid out once, the axes hold still.
            report(done + 1)
