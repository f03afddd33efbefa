"""Keep whatever needs a kernel off the pages."""

from docutils import nodes
from sphinx.application import Sphinx

NOTE = "This cell needs a running kernel: open the chapter as a notebook to use it."


def hide_live_outputs(app: Sphinx, doctree: nodes.document) -> None:
    for cell in list(doctree.findall(nodes.container)):
        if "tag_live-only" in cell["classes"]:
            cell.children = [part for part in cell.children if not _is_output(part)]
            cell += nodes.paragraph(NOTE, NOTE, classes=["live-only-note"])


def _is_output(node: nodes.Node) -> bool:
    return isinstance(node, nodes.container) and "cell_output" in node["classes"]


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", hide_live_outputs, priority=400)
