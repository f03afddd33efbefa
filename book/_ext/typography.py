"""Keep punctuation on the same line as the formula before it."""

from docutils import nodes
from sphinx.application import Sphinx


def bind_punctuation(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for formula in list(doctree.findall(nodes.math)):
        siblings = formula.parent
        position = siblings.index(formula)
        after = siblings[position + 1 : position + 2]
        if after and isinstance(after[0], nodes.Text):
            text = after[0].astext()
            rest = text.lstrip(".,;:?!)")
            if marks := text.removesuffix(rest):
                bound = nodes.inline("", "", formula, nodes.Text(marks), classes=["unbroken"])
                siblings[position : position + 2] = [bound, nodes.Text(rest)]


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", bind_punctuation)
