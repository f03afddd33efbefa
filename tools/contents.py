"""The book's pages, in the order and with the numbers that ``_toc.yml`` gives them."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path
from string import ascii_uppercase

import yaml

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Page:
    """One file of the book. ``number`` is "3" for a chapter, "A" for an appendix, or empty."""

    path: Path
    docname: str
    number: str

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def text(self) -> str:
        return self.path.read_text(encoding="utf-8")

    @property
    def runs(self) -> bool:
        """Whether the page names a kernel, and so is executed."""
        text = self.text
        return text.startswith("---") and "kernelspec" in yaml.safe_load(text.split("\n---")[0])

    @property
    def notebook(self) -> str:
        """The file name of the page as a notebook, such that a folder lists them in order."""
        prefix = self.number if self.number.isalpha() else self.number.zfill(2)
        return f"{prefix}-{self.name}.ipynb"


def chapters(root: Path = ROOT) -> list[Page]:
    """The pages that are offered as notebooks: all but the two that Sphinx generates."""
    return [page for page in pages(root) if page.name not in ("reference", "bibliography")]


def pages(root: Path = ROOT) -> list[Page]:
    """Every page, starting with the landing page."""
    toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    numbers, letters = map(str, count(1)), iter(ascii_uppercase)
    numbered = [(toc["root"], "")]
    for part in toc["parts"]:
        sequence = letters if part["caption"] == "Appendices" else numbers
        numbered += [(chapter["file"], next(sequence)) for chapter in part["chapters"]]
    return [Page(root / f"{docname}.md", docname, number) for docname, number in numbered]
