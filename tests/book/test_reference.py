"""The reference covers the library."""

import inspect
import re
from functools import cached_property

import pytest

import patlib
from book._ext.signatures import explained
from tests.book.pages import parsed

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
                field = member in getattr(value, "__dataclass_fields__", ())
                if member[0] != "_" and callable_ and not field:
                    yield f"{path}.{member}"


def test_every_public_name_is_described(site):
    pages = map(parsed, (site / "book/reference").glob("*.html"))
    described = {
        entry.get("id")
        for page in pages
        for entry in page.select("dt.sig")
        if entry.find_next_sibling("dd").text.strip()
    }
    names = set(public_names())
    assert {"patlib.Model", "patlib.continuum.stationary", "patlib.Distribution.plot"} <= names
    assert sorted(names - described) == []


def test_a_function_as_a_default_is_named_and_not_listed_as_a_method(site):
    page = parsed(site / "book/reference/model.html")
    assert re.search(r"rule: .* = copying,", page.find(id="patlib.Model").text)
    assert page.find(id="patlib.Model.h") and not page.find(id="patlib.Model.rule")


def test_a_signature_names_its_types_and_each_name_leads_to_its_meaning(site):
    signature = parsed(site / "book/reference/simulation.html").find(id="patlib.simulate")
    assert "model: Population" in signature.text and "seed: Seed = None" in signature.text
    assert signature.find("a", string="Seed")["href"] == "../reference.html#type-Seed"
    summary = parsed(site / "book/reference.html")
    assert "None gives a new run" in summary.find(id="type-Seed").text
    assert {"Population", "Start", "Seed", "Graph"} <= explained().keys()
    for name in explained():
        assert summary.find(id=f"type-{name}").select("td p")[1].text.endswith(".")
    for page in (site / "book/reference").glob("*.html"):
        for signature in parsed(page).select("dt.sig"):
            assert not re.search(r"ForwardRef|Union\[|_Supports|Floats|<", signature.text)


def test_the_summary_links_every_name_and_keeps_its_address(site):
    summary = parsed(site / "book/reference.html").select_one(".reference-summary")
    linked = {link["href"].partition("#")[2] for link in summary.select("a[href^='reference/']")}
    names = {f"patlib.{name}" for name in patlib.__all__} | {"patlib.continuum.stationary"}
    assert {name for name in names if not {name, f"module-{name}"} & linked} == set()
    assert summary.find(id="patlib.simulate").text == "simulate"
    assert all(cell.text.strip() for cell in summary.select("td"))


@pytest.mark.parametrize("part", ["scaling", "continuum", "rates"])
def test_an_equation_is_not_coloured_as_code_and_is_whole_on_a_phone(site, visit, part):
    page = visit(site / f"book/reference/{part}.html", width=390).page
    equation = page.locator(".bd-article div[class^='highlight-']:not(.doctest) pre").first
    assert "=" in equation.inner_text() and equation.locator("span[class]").count() == 0
    assert equation.evaluate("pre => pre.scrollWidth <= pre.clientWidth")
    assert page.locator(".doctest .kn").count() > 0  # The examples keep their colours.
