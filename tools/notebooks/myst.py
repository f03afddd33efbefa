"""Read a chapter's cells, its directives and where its solutions are."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from myst_nb.core.read import read_myst_markdown_notebook
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser
from myst_parser.parsers.options import options_to_items

PARSER = create_md_parser(
    MdParserConfig(enable_extensions={"colon_fence", "dollarmath"}), RendererHTML
)


@dataclass(frozen=True)
class Directive:
    """A fence such as ``{exercise} Title``, with its ``:name: value`` options."""

    name: str
    argument: str
    options: dict[str, str]
    body: str

    @property
    def label(self) -> str:
        return self.options.get("label") or self.options.get("name", "")


@dataclass(frozen=True)
class Cell:
    """Code or prose. ``solves`` is the label of the exercise, if the cell is in a solution."""

    source: str
    is_code: bool = False
    solves: str = ""
    metadata: dict[str, Any] = field(default_factory=dict)

    @property
    def tags(self) -> list[str]:
        return list(self.metadata.get("tags", []))

    @property
    def figure(self) -> dict[str, str]:
        """The ``name`` and ``caption`` of the figure that the cell draws, if it has them."""
        return self.metadata.get("mystnb", {}).get("figure", {})


def directive(token: Token) -> Directive | None:
    """The directive that a token holds, if any."""
    name, _, argument = token.info.strip().partition(" ")
    if token.type not in ("fence", "colon_fence") or not name.startswith("{"):
        return None
    lines, options = token.content.splitlines(), []
    if lines[:1] == ["---"]:
        end = lines.index("---", 1)
        options, lines = lines[1:end], lines[end + 1 :]
    while lines and lines[0].startswith(":") and not lines[0].startswith(":::"):
        options.append(lines.pop(0)[1:])
    items = options_to_items("\n".join(options))[0]
    return Directive(name.strip("{}"), argument.strip(), dict(items), "\n".join(lines).strip("\n"))


@cache
def cells(text: str) -> tuple[Cell, ...]:
    """A chapter's cells. Prose is cut before each heading and exercise, and around solutions."""
    found, solves = [], ""
    for cell in read_myst_markdown_notebook(text).cells:
        if cell.cell_type == "code":
            found.append(Cell(cell.source, True, solves, cell.metadata))
            continue
        for piece in _pieces(cell.source):
            if isinstance(piece, str):
                found.append(Cell(piece, solves=solves))
            elif piece.name == "solution-end":
                solves = ""
            else:
                found.append(Cell(piece.body, solves=piece.argument))
                solves = piece.argument if piece.name == "solution-start" else ""
    return tuple(cell for cell in found if cell.source.strip())


def _pieces(prose: str) -> Iterator[str | Directive]:
    lines, start, previous = prose.splitlines(), 0, ""
    for token in PARSER.parse(prose):
        if token.level or not token.map:
            continue
        found = directive(token)
        name = found.name if found else token.type
        opens = name in ("myst_target", "heading_open", "exercise") and previous != "myst_target"
        if opens or name.startswith("solution"):
            yield "\n".join(lines[start : token.map[0]])
            start = token.map[0]
        if found and name.startswith("solution"):
            yield found
            start = token.map[1]
        previous = name
    yield "\n".join(lines[start:])
