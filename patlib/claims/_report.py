"""The checked claims, as a table."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from patlib.claims._claim import Row

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Report:
    """The result of `check`. A notebook shows it as a table, and a loop gives its rows."""

    rows: tuple[Row, ...]
    """One `Row` for each claim."""

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def differences(self) -> Report:
        """Only the rows that do not agree."""
        return Report(tuple(row for row in self if not row.agrees))

    def to_frame(self) -> DataFrame:
        """The rows as a table indexed by name."""
        import pandas as pd

        return pd.DataFrame(map(vars, self), columns=list(Row.__annotations__)).set_index("name")

    def __repr__(self) -> str:
        differ = len(self.differences)
        return f"Report({len(self)} checked: {len(self) - differ} agree, {differ} differ)"

    def _repr_markdown_(self) -> str:
        lines = ["| Where | The paper says | We compute | Verdict and chapter |", "|---" * 4 + "|"]
        for row in self:
            verdict = "Agrees" if row.agrees else "**Differs**"
            cells = (row.where, row.paper, row.computed, f"{verdict}<br>{_link(row)}")
            # A bar would end the cell, and occurs only in mathematics.
            lines.append("| " + " | ".join(c.replace("|", r"\vert ") for c in cells) + " |")
        return "\n".join(lines)


def _link(row: Row) -> str:
    """A link to the note in the built book, or to the chapter if it is beside this notebook."""
    title = row.chapter.replace("-", " ").capitalize()
    if os.environ.get("PATLIB_STATIC", "0") not in ("", "0"):
        return f"[{title}](#{row.note or row.chapter})"
    for file in (f"{row.chapter}.md", f"{row.chapter}.ipynb"):
        if Path(file).exists():
            return f"[{title}]({file})"
    return title
