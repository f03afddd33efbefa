import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import patlib as pat


def test_a_chart_loads_neither_matplotlib_nor_jupyter():
    code = (
        "import sys, patlib as pat; pat.Chart().bars([0, 1], [1, 2], color=pat.colours.INK);"
        "assert not {'matplotlib', 'IPython', 'ipywidgets', 'anywidget'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_chart_copies_its_inputs_and_pickles():
    y = np.array([1.0, np.inf, 3.0])
    chart = pat.Chart().line(range(3), y)
    assert y[1] == np.inf
    y[0] = 9
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(chart))._marks[0].y, [1, np.nan, 3])


@pytest.mark.parametrize(
    "y",
    [
        [1, None, 3],
        np.ma.array([1, 2, 3], mask=[0, 1, 0]),
        pd.Series([1, None, 3], index=[7, 8, 9]),
        pd.Series([1, None, 3], dtype="Int64"),
        iter([1, np.nan, 3]),
        {"a": 1, "b": np.nan, "c": 3}.values(),
    ],
)
def test_every_way_of_writing_a_gap_leaves_one(y):
    np.testing.assert_array_equal(pat.Chart().line(range(3), y)._marks[0].y, [1, np.nan, 3])


def test_bars_run_from_against_to_for():
    [mark] = pat.Chart().bars(range(3), [1, 2, 3])._marks
    assert mark.color == [pat.colours.AGAINST, pat.colours.NEUTRAL, pat.colours.FOR]


def test_names_keep_their_places_in_a_second_set_of_bars():
    chart = pat.Chart().bars(["a", "b"], [1, 2]).bars(["c", "a"], [3, 4])
    assert chart._names == ["a", "b", "c"]
    assert chart._marks[1].x.tolist() == [2, 0]


def test_an_unsorted_heat_map_keeps_each_value_in_its_cell():
    [mark] = pat.Chart().heatmap([2, 1, 3], [20, 10], [[22, 21, 23], [12, 11, 13]])._marks
    np.testing.assert_array_equal(mark.z, mark.y[:, None] + mark.x)


@pytest.mark.parametrize(
    ("colour", "read"),
    [("red", "#ff0000"), ((0, 0, 1), "#0000ff"), (["k", "#0000FF"], ["#000000", "#0000ff"])],
)
def test_colours_are_matplotlibs(colour, read):
    assert pat.Chart().points([0, 1], [0, 1], color=colour)._marks[0].color == read


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: pat.Chart([1, 2], [3, 4]), "x must be a label.*pass the data to a method"),
        (lambda: pat.Chart(xlim=5), "xlim must be a pair"),
        (lambda: pat.Chart(ylim=(1, 0)), "ylim must run from low to high"),
        (lambda: pat.Chart(ylim=(0, 1), ylog=True), "ylim must be positive"),
        (lambda: pat.Chart().line([1, 2], [1]), "same length, got 2 and 1"),
        (lambda: pat.Chart().line([1, 2], ["1", "2"]), "y must be a list of numbers"),
        (lambda: pat.Chart().line([1], [1j]), "y must be a list of numbers"),
        (lambda: pat.Chart().line([1], None), "y must be a list of numbers"),
        (lambda: pat.Chart().line([1, 2], np.eye(2)), "one curve at a time"),
        (lambda: pat.Chart().line(range(10**9), []), "above the limit of 1,000,000"),
        (lambda: pat.Chart().line([1], [1], color="url(x)"), "color must be a colour"),
        (lambda: pat.Chart().bars([1], [1], color=["r", "b"]), "one colour or 1 of them"),
        (lambda: pat.Chart().points([1], [1], error=-1), "none negative"),
        (lambda: pat.Chart().vline([1, 2]), "one line at a time"),
        (lambda: pat.Chart().heatmap([1, 2], [1], [[1], [2]]), r"\(1, 2\), got \(2, 1\); pass z.T"),
        (lambda: pat.Chart().heatmap([1, 1], [1], [[1, 2]]), "repeats"),
        (lambda: pat.Chart(xlog=True).heatmap([0, 1], [1], [[1, 2]]), "x must be positive"),
    ],
)
def test_bad_input_says_what_to_change(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


@pytest.mark.parametrize("color", [("red", 0.5), ((1, 0, 0), 0.5), (1, 0, 0, 0.5)])
def test_a_colour_with_an_opacity_is_one_colour(color):
    chart = pat.Chart().bars([1, 2], [1, 2], color=color).points([1], [1], color=color)
    assert [mark.color for mark in chart._marks] == ["#ff000080"] * 2


def test_refused_names_take_no_place_on_the_axis():
    chart = pat.Chart()
    with pytest.raises(ValueError, match="same length"):
        chart.bars(["c"], [1, 2])
    assert chart.bars(["a"], [1])._names == ["a"]
