"""Show a widget through anywidget, and carry its questions to Python."""

from collections.abc import Callable
from functools import cache
from typing import Any

import anywidget
import traitlets

from patlib.widgets import _assets

_VIEW = "application/vnd.jupyter.widget-view+json"


@cache
def _widget_class(kind: str) -> Any:
    module = f'{_assets.script("notebook", kind)}export default connect("{kind}", render);\n'
    members = {
        "__module__": __name__,
        "_esm": module,
        "_css": _assets.style("notebook", kind) + "\n",
        "packed": traitlets.Unicode().tag(sync=True),
    }
    return type(kind, (anywidget.AnyWidget,), members)


def view(kind: str, packed: str, answer: Callable[[Any], Any]) -> dict[str, Any]:
    """The entry of a MIME bundle that shows a live widget."""
    widget = _widget_class(kind)(packed=packed)

    def reply(_: Any, message: dict[str, Any], buffers: Any) -> None:
        widget.send({"id": message["id"], "answer": answer(message.get("request"))})

    widget.on_msg(reply)
    return {_VIEW: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}
