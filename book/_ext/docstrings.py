"""Link the names in docstrings, which are written as they are typed: `stationary`, `pat.fit`."""

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import make_refnode


def resolve(
    app: Sphinx, env: BuildEnvironment, node: pending_xref, text: nodes.Element
) -> nodes.Element | None:
    """In a docstring, a name from patlib's top level is a link, and any other is plain code.

    A name that starts with ``patlib.``, or one in a chapter, must exist.
    """
    name = node["reftarget"]
    if node["refdomain"] != "py" or not node.get("py:module") or name.startswith("patlib."):
        return None
    entry = env.domaindata["py"]["objects"].get(f"patlib.{name.removeprefix('pat.')}")
    if entry is None:
        return text
    return make_refnode(app.builder, node["refdoc"], entry.docname, entry.node_id, text)


def setup(app: Sphinx) -> None:
    app.connect("missing-reference", resolve)
