"""Carry a widget's questions to Python, through anywidget.

JupyterLab prefers a Jupyter widget's view to HTML and does not save the model behind it, so a
notebook that holds a view reopens with "model not found". There the output is the same HTML as on
a page, and its script finds a model that has no view. Colab and VS Code load a model only in order
to show its view, so they, and any program that we do not know, get one.
"""

import os
import sys
from collections import deque
from collections.abc import Callable
from functools import cache
from typing import Any

import anywidget
import traitlets
from IPython.core.getipython import get_ipython

from patlib.widgets import _assets

MAX_OPEN = 100
"""Most models that stay open. Before that, a model is closed when its cell runs again."""

_VIEW = "application/vnd.jupyter.widget-view+json"
_open: deque[tuple[str | None, Any]] = deque()


@cache
def _widget_class(kind: str) -> Any:
    module = f'{_assets.script("notebook", kind)}export default connect("{kind}", render);\n'
    members = {
        "__module__": __name__,
        "_esm": module,
        "_css": _assets.style("notebook", kind) + "\n",
        "packed": traitlets.Unicode().tag(sync=True),
        "channel": traitlets.Unicode().tag(sync=True),
    }
    return type(kind, (anywidget.AnyWidget,), members)


def _request() -> dict[str, Any]:
    """The message that the kernel is answering, if there is a kernel."""
    return getattr(get_ipython(), "parent_header", None) or {}


def _cell() -> str | None:
    return _request().get("metadata", {}).get("cellId")


def watched() -> bool:
    """False while a program such as nbconvert runs the notebook, and nobody can move a slider."""
    served = "VOILA_REQUEST_URL" in os.environ
    return served or _request().get("content", {}).get("allow_stdin", True)


def _in_jupyter() -> bool:
    """Whether the reader has JupyterLab or Jupyter Notebook."""
    in_vs_code = "__vsc_ipynb_file__" in getattr(get_ipython(), "user_ns", ())
    elsewhere = in_vs_code or "google.colab" in sys.modules
    return bool(_request()) and "JPY_SESSION_NAME" in os.environ and not elsewhere


def _close(entry: tuple[str | None, Any]) -> None:
    _open.remove(entry)
    entry[1].layout.close()
    entry[1].close()


def _close_those_of_this_cell(*_: object) -> None:
    for entry in [entry for entry in _open if entry[0] and entry[0] == _cell()]:
        _close(entry)


def connect(
    kind: str, packed: str, channel: str, answer: Callable[[Any], Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Answer the questions on ``channel``. Returns additions to a MIME bundle, and metadata."""
    widget = _widget_class(kind)(packed=packed, channel=channel)

    def reply(_: object, message: dict[str, Any], buffers: object) -> None:
        widget.send({"id": message["id"], "answer": answer(message.get("request"))})

    widget.on_msg(reply)
    _open.append((_cell(), widget))
    if len(_open) > MAX_OPEN:
        _close(_open[0])
    if shell := get_ipython():
        shell.events.register("pre_run_cell", _close_those_of_this_cell)
    if _in_jupyter():
        return {}, {}
    data, metadata = widget._repr_mimebundle_()
    return {_VIEW: data[_VIEW]}, metadata
