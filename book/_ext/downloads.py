"""Give each chapter a notebook to download and, if the repository is known, a Binder button."""

from html import escape
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.util import logging

from tools import repository
from tools.contents import chapters
from tools.notebooks.edition import Edition
from tools.notebooks.prose import Unsupported

logger = logging.getLogger(__name__)

FOLDER = "notebooks"
NO_ADDRESS = "No Binder buttons: set repository.url in _config.yml, or add a git remote on GitHub."


def preface(home: repository.Repository | None) -> str:
    how = '`pip install ".[notebooks]"` in a copy of the book\'s repository'
    if home:
        how = f'`pip install "persuasive-arguments[notebooks] @ git+{home.url}@{home.branch}"`'
    return f"*A chapter of Persuasive Arguments. To install the library it uses, run* {how}."


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    home, edition = repository.find(app.srcdir), Edition(app.srcdir)
    (app.outdir / FOLDER).mkdir(exist_ok=True)
    for page in chapters(app.srcdir):
        try:
            notebook = edition.notebook(page, preface(home) if page.runs else "")
        except Unsupported as reason:
            logger.warning("No notebook: %s", reason, location=page.docname)
        else:
            nbformat.write(notebook, app.outdir / FOLDER / page.notebook)
    if home is None:
        logger.info(NO_ADDRESS)


def add_buttons(app: Sphinx, docname: str, template: str, context: dict[str, Any], _: Any) -> None:
    page = next((page for page in chapters(app.srcdir) if page.docname == docname), None)
    if page is None:
        return
    file = context["pathto"](f"{FOLDER}/{page.notebook}", True)
    buttons = [_button(file, "download", "Download notebook", " download")]
    if home := repository.find(app.srcdir):
        buttons.insert(0, _button(home.binder(page), "rocket", "Launch on Binder"))
    row = f'<p class="chapter-buttons">{" ".join(buttons)}</p>'
    context["body"] = context["body"].replace("</h1>", f"</h1>\n{row}", 1)


def _button(address: str, icon: str, text: str, attributes: str = "") -> str:
    picture = f'<i class="fa-solid fa-{icon}" aria-hidden="true"></i>'
    return f'<a href="{escape(address)}"{attributes}>{picture} {text}</a>'


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", add_buttons)
    app.connect("build-finished", write_notebooks)
