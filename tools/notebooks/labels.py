"""What each label and citation key stands for, found without building the book."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pybtex.database
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style

from tools.contents import Page, pages
from tools.notebooks.myst import PARSER, cells, directive

NUMBERED = {"exercise": "Exercise", "table": "Table", "list-table": "Table"}


@dataclass(frozen=True)
class Target:
    """A thing that can be referred to. ``kind`` is Equation, Figure, Table, Exercise or empty."""

    page: Page
    kind: str
    number: str
    title: str


class Numbers:
    """Hands out a page's numbers in reading order, as Sphinx does."""

    def __init__(self, page: Page) -> None:
        self._prefix = f"{page.number}." if page.number else ""
        self._used: Counter[str] = Counter()

    def next(self, kind: str) -> str:
        self._used[kind] += 1
        return f"{self._prefix}{self._used[kind]}"


def targets(root: Path) -> dict[str, Target]:
    """Every label in the book."""
    found = {}
    for page in pages(root):
        numbers = Numbers(page)
        for label, kind, title in _on_page(page):
            number = numbers.next(kind) if kind else ""
            found[label] = Target(page, kind, number, title)
            found.setdefault(page.name, Target(page, "", page.number, title))
        found[page.name] = Target(page, "", page.number, found[page.name].title)
    return found


def _on_page(page: Page) -> Iterator[tuple[str, str, str]]:
    for cell in cells(page.text):
        if not cell.is_code:
            yield from _in_prose(cell.source)
        elif "caption" in cell.figure:
            yield cell.figure.get("name", ""), "Figure", cell.figure["caption"].strip()


def _in_prose(prose: str) -> Iterator[tuple[str, str, str]]:
    """The label, kind and title of each thing that has a title or a number."""
    tokens, label = PARSER.parse(prose), ""
    for position, token in enumerate(tokens):
        if token.type == "math_block_label":
            yield token.info, "Equation", ""
        elif token.type == "heading_open":
            yield label, "", tokens[position + 1].content
        elif found := directive(token):
            if found.name == "math":
                yield found.label, "Equation" if found.label else "", ""
            else:
                numbered = found.argument or found.name == "exercise"
                kind = NUMBERED.get(found.name, "") if numbered else ""
                yield found.label or label, kind, found.argument
                yield from _in_prose(found.body)
        elif label:
            yield label, "", ""
        label = token.content if token.type == "myst_target" else ""


@dataclass(frozen=True)
class Source:
    """An entry of the bibliography."""

    authors: str
    year: str
    reference: str


def sources(root: Path) -> dict[str, Source]:
    """Every citation key in the book."""
    entries = pybtex.database.parse_file(root / "book" / "references.bib").entries
    found = {}
    for key, entry in entries.items():
        people = entry.persons.get("author") or entry.persons["editor"]
        names = [
            str(Text(" ").join(person.rich_prelast_names + person.rich_last_names))
            for person in people
        ]
        authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
        reference = Style().format_entry(key, entry).text.render_as("markdown")
        found[key] = Source(authors, entry.fields["year"], " ".join(reference.split()))
    return found
