"""Write the library's reference from ``__all__``: a page for each part, and a summary of all.

The pages go to ``book/reference/``, which git ignores. ``{patlib-summary}`` shows the tables.
"""

import inspect
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from types import ModuleType
from typing import Any

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.docutils import SphinxDirective

import patlib
from book._ext.selection import left_out
from book._ext.signatures import explained
from tools.contents import pages

FOLDER = "book/reference"
# The summary starts with these parts, and takes the others by name.
FIRST = ("model", "mixture", "rules", "simulation", "rates", "distribution")


@dataclass(frozen=True)
class Entry:
    """A public name, in the module with the shortest path to it."""

    module: str
    name: str
    value: Any

    @property
    def path(self) -> str:
        return f"{self.module}.{self.name}"

    @property
    def kind(self) -> str:
        if inspect.isclass(self.value):
            return "class"
        return "function" if inspect.isroutine(inspect.unwrap(self.value)) else "data"

    @property
    def part(self) -> str:
        """The module or package directly under patlib that the name comes from."""
        home = self.module if self.module != "patlib" else self.value.__module__
        return home.split(".")[1]

    @property
    def doc(self) -> str:
        if self.kind != "data":
            return inspect.getdoc(self.value) or ""
        # A constant's docstring is in the source of whichever module assigns it.
        for name, module in sorted(sys.modules.items()):
            if name.startswith("patlib.") and vars(module).get(self.name) is self.value:
                docs = ModuleAnalyzer.for_module(name).find_attr_docs()
                if ("", self.name) in docs:
                    return "\n".join(docs["", self.name])
        return ""


def exported(module: ModuleType) -> list[str]:
    own = [
        name
        for name, value in vars(module).items()
        if name.isupper() or getattr(value, "__module__", None) == module.__name__
    ]
    return getattr(module, "__all__", [name for name in own if not name.startswith("_")])


def entries(module: ModuleType = patlib) -> Iterator[Entry]:
    for name in exported(module):
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from entries(value)
        elif module is patlib or getattr(patlib, name, None) is not value:
            yield Entry(module.__name__, name, value)


def by_part() -> dict[str, list[Entry]]:
    rank = {part: place for place, part in enumerate(FIRST)}
    ordered = sorted(entries(), key=lambda e: (rank.get(e.part, len(FIRST)), e.part, e.module))
    return {part: list(group) for part, group in groupby(ordered, lambda entry: entry.part)}


def title(part: str) -> str:
    return part.replace("_", " ").capitalize()


def opening(doc: str | None) -> str:
    """A docstring's first paragraph, on one line."""
    return " ".join((doc or "").strip().split("\n\n")[0].split())


def page(part: str, names: list[Entry]) -> Iterator[str]:
    """reStructuredText for one part."""
    about = opening(sys.modules[f"patlib.{part}"].__doc__).replace("`", "")
    yield f":description: patlib's reference. {about}\n\n{title(part)}\n{'=' * len(part)}\n"
    # A block that is not a doctest is an equation, in which a prime opens no string.
    yield ".. highlight:: none\n"
    for module in sorted({f"patlib.{part}", *(entry.module for entry in names)} - {"patlib"}):
        yield f".. automodule:: {module}\n   :no-members:\n"
    for entry in names:
        yield f".. currentmodule:: {entry.module}\n"
        if entry.kind == "data":
            yield f".. data:: {entry.name}\n"
            yield from (f"   {line}" for line in [*entry.doc.splitlines(), ""])
        else:
            yield f".. auto{entry.kind}:: {entry.name}"
            yield inherited(entry.value) if entry.kind == "class" else ""


def inherited(cls: type) -> str:
    """The option that lists what a class inherits, if all of that is patlib's own."""
    bases = cls.__mro__[1:-1]
    own = bases and all(base.__module__.startswith("patlib.") for base in bases)
    return "   :inherited-members:\n" if own else ""


def write_pages(app: Sphinx, config: Config) -> None:
    if not any(page.docname == FOLDER for page in pages(app.srcdir)):
        return
    folder = app.srcdir / FOLDER
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    if any(page.docname == FOLDER for page in left_out(app.srcdir)):
        (folder / "left-out.rst").write_text("Left out\n========\n", encoding="utf-8")
        return
    for part, names in by_part().items():
        (folder / f"{part}.rst").write_text("\n".join(page(part, names)), encoding="utf-8")


class Summary(SphinxDirective):
    """Tables of the names that follow ``pat.``, the modules, and the types in signatures."""

    def run(self) -> list[nodes.Node]:
        parts = by_part()
        everything = [entry for names in parts.values() for entry in names]
        top = [
            (f":py:obj:`~{entry.path}`", opening(entry.doc))
            for entry in everything
            if entry.module == "patlib"
        ]
        modules = []
        for module, group in groupby(everything, lambda entry: entry.module):
            if module != "patlib":
                links = ", ".join(f":py:obj:`~{entry.path}`" for entry in group)
                about = opening(sys.modules[module].__doc__)
                modules.append((f":py:mod:`{module[7:]} <{module}>`", f"{about}\n\n{links}"))
        lines = [".. module:: patlib", "", *table("Name", top), *table("Module", modules)]
        holder = nodes.container(classes=["reference-summary"])
        self.state.nested_parse(StringList(lines), 0, holder)
        # An address such as reference.html#patlib.simulate leads to the name in the table.
        unplaced = {entry.path for entry in everything}
        for link in holder.findall(pending_xref):
            if link["reftarget"] in unplaced:
                unplaced.remove(link["reftarget"])
                link[0]["ids"] = [link["reftarget"]]
        return [holder, self.types()]

    def types(self) -> nodes.Node:
        rows = [
            (f"``{name}``", f"{doc}\n\n``{code}``") for name, (code, doc) in explained().items()
        ]
        lines = ["Signatures use these names for what may be passed.", "", *table("Type", rows)]
        holder = nodes.container(classes=["reference-types"])
        self.state.nested_parse(StringList(lines), 0, holder)
        for name, row in zip(explained(), [*holder.findall(nodes.row)][1:], strict=True):
            row["ids"] = [f"type-{name}"]
        return holder


def table(heading: str, rows: list[tuple[str, str]]) -> Iterator[str]:
    yield from (".. list-table::", "   :header-rows: 1", "")
    for name, text in [(heading, "What it is for"), *rows]:
        first, *rest = text.split("\n")
        yield from (f"   * - {name}", f"     - {first}", *(f"       {line}" for line in rest))
    yield ""


def setup(app: Sphinx) -> None:
    app.connect("config-inited", write_pages)
    app.add_directive("patlib-summary", Summary)
