"""Letter the appendices, so that their equations and figures read (A.1) and Figure B.2."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from tools.contents import pages


def letter(app: Sphinx, env: BuildEnvironment) -> list[str]:
    appendices = [page for page in pages(app.srcdir) if page.number.isalpha()]
    for page in appendices:
        tables: list[Any] = [env.toc_secnumbers.get(page.docname, {})]
        tables += env.toc_fignumbers.get(page.docname, {}).values()
        for table in tables:
            table.update({key: (page.number, *old[1:]) for key, old in table.items() if old})
        env.titles[page.docname]["secnumber"] = [page.number]
        next(env.tocs[page.docname].findall(nodes.reference))["secnumber"] = [page.number]
    return [page.docname for page in appendices]


def setup(app: Sphinx) -> None:
    # Sphinx assigns its numbers in the same event, at the default priority of 500.
    app.connect("env-get-updated", letter, priority=600)
