"""The reference page covers the library."""

import inspect
from functools import cached_property

import pytest
from bs4 import BeautifulSoup

import patlib

pytestmark = pytest.mark.book


def exported(module):
    own = [
        name
        for name, value in vars(module).items()
        if name.isupper() or getattr(value, "__module__", None) == module.__name__
    ]
    return getattr(module, "__all__", [name for name in own if name[0] != "_"])


def public_names(module=patlib):
    """Each public name, under the shortest path to it, with the methods of each class."""
    for name in exported(module):
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(value):
            yield from public_names(value)
        elif module is patlib or getattr(patlib, name, None) is not value:
            yield path
            for member, kind in vars(value).items() if inspect.isclass(value) else ():
                callable_ = inspect.isroutine(kind) or isinstance(kind, property | cached_property)
                if member[0] != "_" and callable_:
                    yield f"{path}.{member}"


def test_every_public_name_is_described(site):
    page = BeautifulSoup((site / "book/reference.html").read_text(encoding="utf-8"), "html.parser")
    described = {
        entry.get("id") for entry in page.select("dt.sig") if entry.find_next_sibling("dd").text
    }
    names = set(public_names())
    assert {"patlib.Model", "patlib.continuum.stationary", "patlib.Distribution.plot"} <= names
    assert sorted(names - described) == []
