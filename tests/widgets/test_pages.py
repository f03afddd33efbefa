"""What holds for every widget on a web page."""

import io
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import patlib as pat
from patlib.widgets import _assets, _poster
from tests.browser import settle
from tests.widgets.reading import choose, readouts
from tests.widgets.using import assert_cell, cell_place, picture, use

NASTY = '</script><b id="bold">$x_$ \\(y\\) <!-- &amp; "'


@pytest.fixture(scope="module")
def together(one_of_each):
    """One of each widget, and the first again."""
    pages = [widget.to_html() for widget in one_of_each]
    return "".join([*pages, pages[0]])


def test_widgets_on_one_page_work_over_http_and_leave_each_other_alone(
    one_of_each, together, visit, serve, tmp_path
):
    (tmp_path / "index.html").write_text(together, "utf-8")
    seen = visit(serve(tmp_path))
    *roots, twin = seen.page.locator(".pat-widget").all()
    expect(twin.locator(".pat-mark")).to_have_count(1)
    before = picture(twin)
    for root, widget in zip(roots, one_of_each, strict=True):
        use(root, widget)
    assert picture(twin) == before
    assert seen.errors == seen.outside == []


def test_they_fit_a_phone_and_answer_to_touch(show, together):
    root = show(together, width=390, has_touch=True, is_mobile=True)
    explorer, crowd, encounter, phases, network, _ = root.all()
    slider = explorer.locator('[data-name="alpha"] input')
    slider.tap(position={"x": slider.bounding_box()["width"] - 3, "y": 20})
    expect(explorer.locator('[data-name="alpha"] .pat-value')).to_have_text("6")
    crowd.get_by_role("button", name="Step").tap()
    assert ("t", "1") in readouts(crowd)
    encounter.get_by_role("button", name="Listen?").tap()
    expect(encounter).to_contain_text("It listens.")
    phases.locator(".pat-map .pat-plot").tap(position=cell_place(phases, 4, 1.5))
    assert_cell(phases, 4, 1.5, 0.5)
    network.get_by_role("button", name="Play").tap()
    expect(network.locator('[data-name="t"] input')).not_to_have_value("0")
    assert root.page.evaluate("document.documentElement.scrollWidth") == 390
    assert root.evaluate_all("all => all.every(one => one.scrollWidth <= one.clientWidth)")


def test_they_answer_to_the_keyboard(show, together):
    root = show(together)
    explorer, crowd, encounter, phases, network, _ = root.all()

    def press(*keys):
        for key in keys:
            root.page.keyboard.press(key)

    # JupyterLab and the book both bind these keys on the document, for their own navigation.
    root.page.evaluate("() => { document.onkeydown = event => event.key === 'Tab' }")
    press("Tab", "Tab", "ArrowLeft")
    expect(explorer.get_by_role("slider", name="α")).to_have_attribute("aria-valuetext", "1.5")
    assert ("BC", f"{pat.stationary(pat.Model(5, 1.5)).bimodality:.3f}") in readouts(explorer)
    press(*["Tab"] * 6, "Enter")
    assert ("t", "1") in readouts(crowd)
    press(*["Tab"] * 5, "Space", "Space", "Space")
    expect(encounter).to_contain_text("3 → 4")
    press("Tab", "Tab", "ArrowUp", "ArrowDown", "ArrowLeft")
    assert_cell(phases, 7, 4.5, 0.5)
    press("Tab", "Tab", "End")
    expect(network.locator('[data-name="t"] .pat-value')).to_have_text("40")


def test_a_chart_follows_the_width_of_the_window(show, one_of_each):
    root = show(one_of_each[0])
    root.page.set_viewport_size({"width": 390, "height": 800})
    expect(root.locator(".pat-plot > svg")).to_have_attribute("width", "336")


def test_without_javascript_each_leaves_a_picture_with_alt_text(show, together):
    for root in show(together, java_script_enabled=False).all():
        poster = root.locator("img")
        assert len(poster.get_attribute("alt")) > 60
        assert np.asarray(Image.open(io.BytesIO(poster.screenshot()))).std() > 15
        expect(root.locator("input, button, select")).to_have_count(0)


@pytest.mark.parametrize(
    "darken",
    [
        "document.documentElement.dataset.theme = 'dark'",
        "document.body.dataset.jpThemeLight = false",
    ],
)
def test_ink_turns_light_in_a_dark_theme_and_other_colours_stay(show, darken):
    chart = pat.Chart().line([0, 1], [0, 1], color=pat.colours.INK).line([0, 1], [1, 0])
    root = show(pat.explore(lambda: chart))
    ink, other = root.locator(".pat-curve").all()
    expect(ink).to_have_css("stroke", f"rgb{tuple(bytes.fromhex(pat.colours.INK[1:]))}")
    root.page.evaluate(darken)
    expect(ink).to_have_css("stroke", "rgb(232, 234, 237)")
    expect(root).to_have_css("background-color", "rgb(22, 25, 30)")
    expect(other).to_have_css("stroke", f"rgb{tuple(bytes.fromhex(pat.colours.SERIES[0][1:]))}")


@pytest.mark.parametrize("scripts", [True, False])
def test_labels_stay_text(show, club, scripts):
    def view(**choices):
        chart = pat.Chart(NASTY, NASTY, NASTY).heatmap([0, 1], [0, 1], np.eye(2), NASTY)
        return chart.line([0, 1], [0, 1], NASTY).vline(0, NASTY).readout(**{NASTY: NASTY})

    view.__name__ = NASTY
    graph, runs = club
    widgets = [
        pat.explore(view, **{NASTY: [NASTY, "plain"]}),
        pat.widgets.Network(graph, {NASTY: runs["α = 3"], "plain": runs["α = 3"]}),
    ]
    root = show("".join(w.to_html() for w in widgets) + "<p>End", java_script_enabled=scripts)
    expect(root.page.locator("b")).to_have_count(0)
    expect(root.page.get_by_text("End", exact=True)).to_be_visible()
    if scripts:
        assert [one.text_content().count(NASTY) for one in root.all()] == [9, 1]
    else:
        assert all(NASTY in poster.get_attribute("alt") for poster in root.locator("img").all())


def test_the_still_picture_does_not_read_labels_as_mathematics():
    def poster(label):
        return _poster.render(pat.explore(lambda: pat.Chart(label))._draw)

    assert poster("$x$") != poster("${x}$")


def test_no_script_holds_what_would_end_its_element(one_of_each):
    for widget in one_of_each:
        source = _assets.script("page", widget._kind).lower()
        assert "</script" not in source and "<!--" not in source


def test_an_exported_notebook_has_no_dead_slider_that_looks_alive(show):
    widget = pat.explore(lambda a: a, a=[1, 2])
    root = show('<meta charset="utf-8">' + widget._repr_mimebundle_()["text/html"])
    expect(root.get_by_role("slider")).to_be_disabled()
    expect(root).to_contain_text(".precompute()")
    assert readouts(root) == [("value", "1")]

    root = show('<meta charset="utf-8">' + widget.precompute()._repr_mimebundle_()["text/html"])
    choose(root, "a", 1)
    assert readouts(root) == [("value", "2")]


def test_mathjax_leaves_labels_alone(show):
    offline = import_module("sphinx-mathjax-offline")
    mathjax = next(Path(offline.__file__).parent.rglob("tex-chtml.js"))
    chart = pat.Chart(title="$x$ and \\(y\\)").line([0, 1], [0, 1], "$z$").readout(cost="$1 or $2")
    config = "<script>MathJax = {tex: {inlineMath: [['$', '$'], ['\\\\(', '\\\\)']]}}</script>"
    root = show(pat.explore(lambda: chart).to_html() + config + "<p>$w$</p>")
    root.page.add_script_tag(url=mathjax.as_uri())
    settle(root.page)
    expect(root.page.locator("mjx-container")).to_have_count(1)
    expect(root.locator(".pat-head")).to_have_text("$x$ and \\(y\\)$z$")
