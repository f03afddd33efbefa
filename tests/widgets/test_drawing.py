"""What explore draws in the browser."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st
from playwright.sync_api import expect

import patlib as pat
from patlib.widgets import _assets, _packing
from tests.widgets.reading import READ_PANEL, assert_draws, bar_heights, choose, readouts, ruler
from tests.widgets.using import assert_shows, use

X = np.linspace(0, 4, 90)
GAPS = np.where((X > 1) & (X < 2), np.nan, np.sin(X))
CHARTS = {
    "layers": pat.Chart("x", "y")
    .line(X, GAPS, "wave")
    .points([0, 2, 4], [0.5, np.nan, -1], "dots", error=[0.1, 0.1, 0.3])
    .vline(3, "here")
    .hline(0.25, "level"),
    "bars": pat.Chart().bars(range(3), [1, -2, 3], "a").bars(range(3), [2, np.nan, 1], "b"),
    "names": pat.Chart().bars(["ring", "star", "a very long name " * 4], [3, 1, 2]),
    "log": pat.Chart(xlog=True, ylog=True).line(X, np.exp(-20 * X)).points([1], [1e-9], error=1),
    "log bars": pat.Chart(ylog=True).bars(range(4), [1e-30, 1e-3, 0, 1]),
    "narrow log": pat.Chart(xlog=True, ylog=True).line([3, 40], [0.55, 0.58]),
    "long times": pat.Chart(xlog=True).line([1, 10_000], [0, 1]),
    "huge and tiny": pat.Chart().line(1e12 * X, 1e-15 * X**2),
    "offset": pat.Chart().line(2000 + X / 100, 1e9 + X),
    "outlier": pat.Chart(ylim=(0, 1)).line(X, np.where(X < 3.9, X / 7, 1e12)),
    "flat": pat.Chart().line(X, np.full(90, 0.5)),
    "one dot": pat.Chart().points(3, 0),
    "empty": pat.Chart().line([], []).points([1], [np.nan]),
    "cells": pat.Chart().heatmap([0, 1, 4], [20, 10], [[1, 2, np.nan], [4, -5, 6]], "z"),
    "log cells": pat.Chart(xlog=True).heatmap([1, 10, 100], X[:30], np.outer(X[:30], [1, 2, 3])),
}


@pytest.fixture(scope="module")
def gallery():
    return pat.explore(lambda name: CHARTS[name], name=list(CHARTS)).to_html()


@pytest.mark.parametrize("width", [1300, 390])
def test_every_value_stands_where_its_axes_say(show, gallery, width):
    root = show(gallery, width=width)
    for k, chart in enumerate(CHARTS.values()):
        choose(root, "name", k)
        assert_draws(root.locator(".pat-panel"), chart)
        for axis, (start, size) in {"x": ("x", "width"), "y": ("y", "height")}.items():
            ticks = root.locator(f".pat-tick-{axis}")
            boxes = ticks.evaluate_all("all => all.map(t => t.getBoundingClientRect().toJSON())")
            ends = np.sort([[box[start], box[start] + box[size]] for box in boxes], axis=0)
            assert (np.diff(ends.ravel()) > 0).all(), f"labels overlap in {list(CHARTS)[k]}"
            plot = root.locator(".pat-plot").bounding_box()
            assert ends.max() <= plot[start] + plot[size], f"a label is cut in {list(CHARTS)[k]}"


def test_the_reading_notices_a_value_that_is_out_by_a_hundredth(show):
    root = show(pat.explore(lambda: pat.Chart().line([0, 1, 2], [0, 0.5, 1])))
    with pytest.raises(AssertionError):
        assert_draws(root.locator(".pat-panel"), pat.Chart().line([0, 1, 2], [0, 0.51, 1]))


def test_each_kind_of_control_picks_patlibs_state(show):
    def view(alpha=3.0, M=5, skewed=False):
        return pat.stationary(pat.Model(M, alpha), mu=0.8 if skewed else 0.5)

    widget = pat.explore(view, alpha=[1, 3, 5], M={"few": 5, "many": 30}, skewed=False)
    root = show(widget)
    assert readouts(root) == [("mean", "0.500"), ("BC", "0.760")]
    use(root, widget)
    for name, index in {"alpha": 2, "M": 1, "skewed": 1}.items():
        choose(root, name, index)
    np.testing.assert_allclose(bar_heights(root), view(5, 30, True).p, atol=1e-5)


def test_panels_come_and_go_with_the_result(show, diagram):
    flow = pat.integrate(pat.Model(12, 3), np.arange(80))
    results = {
        "two": lambda: [flow.final, pat.Distribution([1, 2])],
        "figure": flow.final.plot,
        "numbers": lambda: {"peaks": flow.final.peaks, "tiny": 3e-9, "none": np.nan, "ok": True},
        "runs": lambda: {"a": flow, "b": flow, "c": flow},
        "map": lambda: diagram,
    }
    root = show(pat.explore(lambda make: make(), make=results))
    for k, make in enumerate(results.values()):
        choose(root, "make", k)
        assert_shows(root, make, {})


def test_pointing_at_a_value_writes_it_out(show):
    root = show(pat.explore(lambda: pat.Chart(ylog=True).points([1, 2], [3.21e-5, 1], "run")))
    ticks = root.evaluate(READ_PANEL)["ticks"]
    near = {"x": ruler(ticks["x"])(1) + 5, "y": ruler(ticks["y"], log=True)(3.21e-5) - 5}
    root.locator(".pat-plot").hover(position=near)
    expect(root.locator(".pat-tip")).to_have_text("run: (1; 3.21×10⁻⁵)")


def test_the_page_unpacks_what_python_packs(show):
    page = show("<!doctype html>").page
    page.add_script_tag(content=_assets.script("packing"))
    value = st.floats(-1e300, 1e300) | st.floats(0, 1) | st.just(np.nan)

    @settings(suppress_health_check=list(HealthCheck))
    @given(st.lists(value, max_size=20), st.integers(1, 9), st.sampled_from([0, 1, 1e9]))
    def round_trip(values, repeats, shift):
        array = np.repeat(values, repeats) + shift
        back = page.evaluate("text => decode(JSON.parse(text))", json.dumps(_packing.encode(array)))
        known = array[~np.isnan(array)]
        room = (np.ptp(known) or abs(known[0])) / 10_000 if len(known) else 0
        np.testing.assert_allclose(back, array, atol=1.01 * room + 1e-290, rtol=1e-15)

    round_trip()
