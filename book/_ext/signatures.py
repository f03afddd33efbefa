"""Show signatures with their types as the source names them, and say what each name means.

Python has expanded a plain alias into a long union by the time that autodoc sees it, so annotations
are read from the source. The reference has a table of the names in ``patlib/_input/types.py``.
"""

import ast
import inspect
import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from textwrap import dedent
from typing import Any

from sphinx.application import Sphinx

from patlib._input import types


def aliases(path: Path) -> Iterator[tuple[str, str, str]]:
    """The name, definition and docstring of each alias of a type in a file."""
    for one, after in pairwise([*ast.parse(path.read_text(encoding="utf-8")).body, None]):
        if not isinstance(one, ast.Assign | ast.AnnAssign):
            continue
        match value := one.value:
            case ast.Call(ast.Name("TypeAliasType"), [_, meaning]):
                value = meaning
        if isinstance(value, ast.Subscript | ast.BinOp):
            name = ast.unparse(one.targets[0] if isinstance(one, ast.Assign) else one.target)
            if re.fullmatch(r"_?([A-Z][a-z]+)+", name):
                doc = ast.literal_eval(after.value) if isinstance(after, ast.Expr) else ""
                yield name, written(value), " ".join(doc.split())


@cache
def explained() -> dict[str, tuple[str, str]]:
    """The names that signatures keep, each with its definition and its meaning."""
    return {name: (code, doc) for name, code, doc in aliases(Path(types.__file__)) if doc}


@cache
def unexplained() -> dict[str, str]:
    """patlib's other aliases, which a signature spells out."""
    files = sorted(Path(types.__file__).parents[1].rglob("*.py"))
    found = {name: code for path in files for name, code, _ in aliases(path)}
    return {name: code for name, code in found.items() if name not in explained()}


def written(annotation: ast.expr) -> str:
    """An annotation with no quotation marks round names, and with | for Union."""
    match annotation:
        case ast.Constant(str(text)):
            return written(ast.parse(text, mode="eval").body)
        case ast.Subscript(ast.Name("Union"), ast.Tuple(parts)):
            return " | ".join(map(written, parts))
        case ast.Subscript(ast.Name(name), inside) if name != "Literal":
            return f"{name}[{written(inside)}]"
        case ast.Tuple(parts) if parts:
            return ", ".join(map(written, parts))
        case ast.BinOp(left, ast.BitOr(), right):
            return f"{written(left)} | {written(right)}"
    return ast.unparse(annotation)


def spelt_out(text: str) -> str:
    def expand(found: re.Match[str]) -> str:
        return spelt_out(unexplained()[found[1]]) if found[1] in unexplained() else found[0]

    return re.sub(r"(?<![\w.'])(?:\w+\.)*(\w+)", expand, text)


def annotations(obj: Any) -> dict[str, ast.expr | None]:
    """Those of a function's parameters and result, or of what makes an instance of a class."""
    found: dict[str, ast.expr | None] = {}
    for owner in reversed(obj.__mro__) if inspect.isclass(obj) else [inspect.unwrap(obj)]:
        try:
            node = ast.parse(dedent(inspect.getsource(owner))).body[0]
        except (OSError, TypeError, SyntaxError):  # It is built in, or generated.
            continue
        for part in node.body if isinstance(node, ast.ClassDef) else [node]:
            if isinstance(part, ast.AnnAssign):
                found[ast.unparse(part.target)] = part.annotation
            elif isinstance(part, ast.FunctionDef) and (part is node or part.name == "__init__"):
                found |= {one.arg: one.annotation for one in parameters(part)}
                found["return"] = part.returns if part is node else None
    return found


def parameters(function: ast.FunctionDef) -> list[ast.arg]:
    return [node for node in ast.iter_child_nodes(function.args) if isinstance(node, ast.arg)]


def annotate(
    app: Sphinx, what: str, name: str, obj: Any, options: Any, signature: str | None, returns: Any
) -> tuple[str, str | None] | None:
    if not signature:
        return None
    # A default that is a function goes by its name, and one that is made afresh by an ellipsis.
    signature = re.sub(r"<[^<>]*>", "...", re.sub(r"<function (\w+)>", r"\1", signature))
    (function,) = ast.parse(f"def f{signature}: pass").body
    assert isinstance(function, ast.FunctionDef)
    known = {key: spelt_out(written(node)) for key, node in annotations(obj).items() if node}
    for parameter in parameters(function):
        parameter.annotation = ast.Name(known[parameter.arg]) if parameter.arg in known else None
    return ast.unparse(function).removeprefix("def f").rpartition(":")[0], known.get("return")


def unlist(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    """Sphinx sets a long signature as definitions with no terms, which misleads a screen reader."""

    def as_lines(found: re.Match[str]) -> str:
        return '<div class="sig-lines">' + re.sub(r"<(/?)dd>", r"<\1div>", found[1]) + "</div>"

    if "body" in context:
        listed = r'<dl>(\s*<dd><em class="sig-param">.*?)</dl>'
        context["body"] = re.sub(listed, as_lines, context["body"], flags=re.DOTALL)


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", unlist)
    app.connect("autodoc-process-signature", annotate)
