"""The site, for a reader with a keyboard or a screen reader."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.book.pages import every_page, unfold
from tests.browser import settle

pytestmark = [pytest.mark.book, pytest.mark.slow]

OPTIONS = {
    "resultTypes": ["violations"],
    "preload": False,
    # A fault against "region" is never serious, and it is slow to look for.
    "rules": {"label-content-name-mismatch": {"enabled": True}, "region": {"enabled": False}},
}
ONE_OF_EACH = """() => {
    const look = node => {
        const {color, backgroundColor, opacity, font} = getComputedStyle(node);
        return [color, backgroundColor, opacity, font].join();
    };
    const within = node => node ? look(node) + within(node.parentElement) : "";
    const seen = new Set(), repeats = [];
    for (const block of document.querySelectorAll("article pre")) {
        if (!block.checkVisibility()) continue;
        const setting = within(block), edge = block.getBoundingClientRect().right - 50;
        for (const token of block.querySelectorAll(":scope > span:not(:has(*))")) {
            const key = setting + look(token) + /\\w\\w/.test(token.textContent);
            if (seen.has(key)) repeats.push(token);
            else if (token.getBoundingClientRect().right < edge) seen.add(key);
        }
    }
    repeats.forEach(token => token.replaceWith(token.textContent));
    document.querySelectorAll("article pre").forEach(block => block.normalize());
}"""
"""Code has thousands of coloured words. Keep one in full view of each look, for its contrast."""
FOCUS = """() => {
    const node = document.activeElement, style = getComputedStyle(node);
    document.getAnimations().forEach(slide => slide instanceof CSSTransition && slide.finish());
    const ring = style.outlineStyle !== "none" && parseFloat(style.outlineWidth) > 0;
    const box = node.getBoundingClientRect();
    const seen = box.width > 0 && box.bottom > 0 && box.top < innerHeight && box.right > 0;
    const formula = node.closest(".math") !== null;
    const html = node.outerHTML.slice(0, 120);
    return node === document.body ? null : {html, ring, seen, formula};
}"""


def faults(page):
    """The symbols of a formula only inherit their colour, and are slow to check one by one."""
    assert page.locator("math [style*=color], math [mathcolor]").count() == 0
    page.evaluate(ONE_OF_EACH)
    found = Axe().run(page, {"exclude": ["math > *"]}, OPTIONS).response["violations"]
    grave = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    return [(fault["id"], node["html"][:200]) for fault in grave for node in fault["nodes"]]


@every_page
@pytest.mark.parametrize("look", [{}, {"width": 390, "dark": True}], ids=["desk", "dark phone"])
def test_axe_finds_nothing_serious(visit, site_url, docname, look):
    page = visit(f"{site_url}/{docname}.html", **look).page
    unfold(page)
    settle(page)
    page.wait_for_function("!document.querySelector('.pat-widget:not([data-ready])')")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert faults(page) == []


def test_axe_would_find_a_fault(visit, site_url):
    page = visit(f"{site_url}/search.html").page
    page.locator("main").evaluate("main => main.append(document.createElement('button'))")
    assert [rule for rule, _ in faults(page)] == ["button-name"]


def test_axe_would_find_one_faint_colour_in_the_code(visit, site_url):
    page = visit(f"{site_url}/book/model.html").page
    unfold(page)
    page.add_style_tag(content="article pre span.k { color: #ddd !important }")
    assert {rule for rule, _ in faults(page)} == {"color-contrast"}


@pytest.mark.parametrize(("name", "width"), [("model", 1300), ("index", 390)])
def test_every_tab_stop_shows_its_focus_and_none_is_a_formula(visit, site_url, name, width):
    page = visit(f"{site_url}/book/{name}.html", width=width).page
    settle(page)
    stops = []
    for _ in range(400):
        page.keyboard.press("Tab")
        if not (stop := page.evaluate(FOCUS)):
            break
        stops.append(stop)
    assert 20 < len(stops) < 400
    assert [stop for stop in stops if stop["formula"] or not (stop["ring"] and stop["seen"])] == []
