"""The value that `sweep` returns."""

import os
import pickle
from typing import Any

import numpy as np

from patlib._core import intervals
from patlib._input import storing
from patlib._input.spreadsheets import as_text
from patlib._input.types import Axes, DataFrame, Ints, Series
from patlib.studies._grid import Grid, copied
from patlib.studies._seeds import seed_of
from patlib.studies._trial import Results


class Study:
    """The runs of a `sweep`. ``len(study)`` counts them. Pickle it to extend it another day.

    Examples
    --------
    Any row can be run again alone:

    >>> import patlib as pat
    >>> def trial(alpha, n, seed):
    ...     return {"mean": pat.simulate(pat.Model(5, alpha), n, seed=seed).final.mean}
    >>> study = pat.sweep(trial, alpha=[1, 3], n=50, runs=10, seed=1)
    >>> row = study.to_frame().iloc[13]
    >>> trial(row.alpha, row.n, row.seed) == {"mean": row["mean"]}
    True
    """

    def __init__(self, grid: Grid, results: Results, code: str | None) -> None:
        self._grid, self._results, self._code = grid, results, code

    @property
    def seed(self) -> int:
        """The master seed, with which the sweep gives this study again even if it had none."""
        return self._grid.seed

    @property
    def runs(self) -> int:
        """The runs asked for at each setting. A sweep that was stopped has done fewer."""
        return self._grid.runs

    def __len__(self) -> int:
        return len(self._done())

    def to_frame(self) -> DataFrame:
        """A row for each run: its parameters, its ``seed`` and its measures."""
        table = self._table()
        if np.asarray(table[:1]).dtype.kind == "f":  # Or a row would turn its seed into a float.
            return table.astype({"seed": object})
        return table

    def summary(self) -> DataFrame:
        """A row for each setting and measure, with an estimate and its 95% interval.

        After the parameters come ``measure``, ``estimate``, ``low``, ``high``, ``runs`` and
        ``missing``. The estimate is the share of True, with Wilson's interval, or the mean of
        numbers, with Student's. Of the ``runs``, those that gave None, NaN or no such measure are
        ``missing``: the estimate leaves them out, so it describes the others only.

        Student's interval needs two finite values, and is too narrow if rare runs weigh heavily
        and few have been seen. If all values are alike it has no width.
        """
        table = self._estimates()
        return self._parameters(table.index.to_numpy()).join(table.reset_index(drop=True))

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw the estimates with their intervals; see `patlib.plotting.study` for the options."""
        from patlib import plotting

        return plotting.study(self, ax, **options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `to_frame` as a CSV file.

        Models and functions are written by name. Text that a spreadsheet would take for a formula
        or a number gets an apostrophe in front.
        """
        if os.path.splitext(path)[1].lower() in {".xlsx", ".xls", ".ods", ".pkl", ".pickle"}:
            raise ValueError(f"save writes CSV, so name the file .csv, not {os.fspath(path)!r}")
        table, places = self._table(), self._grid.places(self._settings())
        for name, values in self._grid.values.items():
            cells = [
                value if isinstance(value, int | float | None) else as_text(word, numerals=True)
                for value, word in zip(values, self._grid.labels(name), strict=True)
            ]
            table[name] = np.array(cells, dtype=object)[places[name]]
        header = [as_text(name, numerals=True) for name in table]
        table.to_csv(path, index=False, header=header, encoding="utf-8-sig", lineterminator="\r\n")

    def _done(self) -> list[tuple[int, bytes, int]]:
        keys, numbers = enumerate(self._grid.keys), range(self.runs)
        return [(k, key, run) for k, key in keys for run in numbers if (key, run) in self._results]

    def _settings(self) -> Ints:
        return np.array([run[0] for run in self._done()], dtype=np.int64)

    def _table(self) -> DataFrame:
        seeds = np.array([seed_of(*run[1:]) for run in self._done()], dtype=np.int64)
        return self._parameters(self._settings()).assign(seed=seeds).join(self._measures())

    def _parameters(self, settings: Ints) -> DataFrame:
        import pandas as pd

        columns = {}
        for name, places in self._grid.places(settings).items():
            values = pd.Series(map(copied, self._grid.values[name]), dtype=object)
            if set(map(type, values)) in ({int}, {float}, {int, float}, {bool}, {str}):
                values = values.infer_objects()
            columns[name] = values.take(places).reset_index(drop=True)
        return pd.DataFrame(columns, index=range(len(settings)))

    def _measures(self) -> DataFrame:
        import pandas as pd

        rows = [self._results[run[1:]] for run in self._done()]
        names = dict.fromkeys(name for row in rows for name in row)
        return pd.DataFrame({name: _column([row.get(name) for row in rows]) for name in names})

    def _estimates(self) -> DataFrame:
        """The summary without its parameters, indexed by the number of the setting."""
        import pandas as pd

        settings = self._settings()
        tables = [
            intervals.table(name, x.to_numpy(float, na_value=np.nan), settings, x.dtype.kind == "b")
            for name, x in self._measures().items()
        ]
        if not tables:
            return pd.DataFrame(columns=intervals.COLUMNS, index=settings)
        return pd.concat(t.set_axis(np.unique(settings)) for t in tables).sort_index(kind="stable")

    def __repr__(self) -> str:
        grid, wanted = self._grid, len(self._grid.keys) * self.runs
        sizes = (f"{len(v)} of {name}, " for name, v in grid.values.items() if len(v) > 1)
        done = f"{wanted:,}" if len(self) == wanted else f"only {len(self):,} of {wanted:,}"
        return f"Study({''.join(sizes)}{self.runs:,} runs each, {done} in all, seed={self.seed})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Plain pickle cannot carry a lambda. A value that nothing can carry leaves its name."""
        grid = self._grid.snapshot()
        for name in grid.values:
            try:
                storing.dumps(grid.values[name])
            except Exception:
                grid.values[name] = grid.labels(name)
        return _study, (storing.dumps(grid), self._results, self._code)


def _study(grid: bytes, results: Results, code: str | None) -> Study:
    return Study(pickle.loads(grid), results, code)


def _column(values: list[Any]) -> Series:
    """True and False stay so beside missing values, and among numbers count as 1 and 0."""
    import pandas as pd

    kinds = set(map(type, values))
    if kinds == {bool, type(None)}:
        return pd.Series(values, dtype="boolean")
    return pd.Series(values, dtype=None if kinds in ({bool}, {int}) else float)
