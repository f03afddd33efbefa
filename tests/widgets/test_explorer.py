"""What explore does in Python."""

import base64
import json
import threading
import zlib

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import patlib as pat
from patlib.widgets import _packing, _results, base

LIVE = "application/vnd.jupyter.widget-view+json"
STATE = pat.Distribution([4, 1, 1, 4])
RUN = pat.Trajectory(np.arange(3.0), np.array([[0.5, 0.5], [0.4, 0.6], [0.3, 0.7]]))


def control_for(choices):
    [control] = pat.explore(lambda value: 1, value=choices)._controls
    return control


@pytest.mark.parametrize(
    ("choices", "kind", "values", "start"),
    [
        (range(2, 5), "slider", [2, 3, 4], 0),
        ([5, 1.5], "slider", [5, 1.5], 0),
        (np.array([1, 10]), "slider", [1, 10], 0),
        (pd.Series([3.0, 4.0], index=[9, 8]), "slider", [3.0, 4.0], 0),
        ({30, 4}, "slider", [4, 30], 0),
        (iter([1, 2]), "slider", [1, 2], 0),
        ((2, 6), "slider", [2, 3, 4, 5, 6], 2),
        ((0, 0.3, 0.1), "slider", [0.0, 0.1, 0.2, 0.3], 1),
        ((0, 1.0), "slider", [k / 10 for k in range(11)], 5),
        ((3, 5, 10, 30), "slider", [3, 5, 10, 30], 0),
        (("paper", "consistent"), "menu", ["paper", "consistent"], 0),
        (np.array(["a", "b"]), "menu", ["a", "b"], 0),
        ({"few": 3, "many": 30}, "menu", [3, 30], 0),
        ([("few", 3), ("many", 30)], "menu", [3, 30], 0),
        ([None, 2], "menu", [None, 2], 0),
        (True, "checkbox", [False, True], 1),
        ([False, True], "checkbox", [False, True], 0),
    ],
)
def test_choices_become_controls(choices, kind, values, start):
    control = control_for(choices)
    assert (control.kind, control.values, control.start) == (kind, values, start)
    assert list(map(type, control.values)) == list(map(type, values))
    assert len(set(control.labels)) == len(values)


@pytest.mark.parametrize(
    ("given", "passed"),
    [(3, 3), ("paper", "paper"), ([[1, 2]], [1, 2]), (STATE, STATE), (ipywidgets.fixed([1]), [1])],
)
def test_a_single_value_stays_fixed(given, passed):
    calls = []
    assert pat.explore(lambda function: calls.append(function) or 1, function=given)._controls == []
    assert calls == [passed]


def test_defaults_set_where_the_controls_begin():
    def view(alpha=2.9, form="b", on=True):
        return alpha

    widget = pat.explore(view, alpha=np.arange(6.0), form=["a", "b"], on=[False, True])
    assert widget._arguments(widget._start) == {"alpha": 3.0, "form": "b", "on": True}


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"M": []}, "M has no choices"),
        ({"M": (5, 10, 20)}, r"write a list, M=\[5, 10, 20\]"),
        ({"M": (5, 2)}, "gives no range"),
        ({"M": (0, 1, 1e-12)}, "take a larger step"),
        ({"M": range(10**9)}, "above the limit of 10,000"),
        ({"M": ipywidgets.IntSlider()}, "explore makes its own controls"),
        ({"m": [1, 2]}, "unexpected keyword argument 'm'"),
        ({}, "missing a required argument: 'M'"),
    ],
)
def test_bad_choices_say_what_to_change(choices, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pat.explore(lambda M: M, **choices)


def test_a_result_in_place_of_a_function_is_refused():
    with pytest.raises(TypeError, match="without calling it"):
        pat.explore(STATE, M=[1, 2])


def kinds(result):
    return [
        [mark.kind for mark in part._marks] if isinstance(part, _results.Sketch) else "picture"
        for part in _results.call(lambda: result() if callable(result) else result, {})
    ]


def draws_and_shows():
    plt.plot([1, 2])
    plt.show()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("result", "drawn"),
    [
        (STATE, [["bars"]]),
        (RUN, [["line", "line"]]),
        (np.float32(2), [[]]),
        ([1, 2.5], [["line"]]),
        ((RUN.t, RUN.mean), [["line"]]),
        (np.eye(2), [["heatmap"]]),
        (pd.Series([1, 2], index=["a", "b"]), [["bars"]]),
        (RUN.to_frame(), [["line", "line"]]),
        ({"a": STATE, "b": STATE}, [["bars", "line", "points"]]),
        ({"a": STATE, "b": pat.Distribution([1, 1])}, [["line", "points"] * 2]),
        ({"a": RUN.mean, "b": RUN.t, "c": np.eye(2), "BC": 1}, [["line"] * 2, ["heatmap"], []]),
        ([STATE, RUN], [["bars"], ["line", "line"]]),
        (STATE.plot, ["picture"]),
        (lambda: plt.subplots(2, 2), ["picture"]),
        (lambda: plt.plot(np.eye(3)), ["picture"]),
        (lambda: plt.bar([0, 1], [1, 2]), ["picture"]),
        (lambda: [STATE.plot(), STATE, RUN.plot()], ["picture", ["bars"], "picture"]),
        (draws_and_shows, ["picture"]),
    ],
)
def test_what_a_function_may_return(result, drawn):
    assert kinds(result) == drawn
    assert plt.get_fignums() == []


def test_a_phase_diagram_is_a_heat_map_of_its_bimodality(diagram):
    [chart] = _results.call(lambda: diagram, {})
    np.testing.assert_array_equal(chart._marks[0].z, diagram.bimodality[np.argsort(diagram.M)])


def test_a_mixture_has_a_titled_panel_for_each_group():
    mixture = pat.Mixture(few=(0.25, pat.Model(2, 1)), many=(0.75, pat.Model(4, 1)))
    flow = pat.integrate(mixture, [1, 2], mu={"few": 0.9})
    states, runs = (_results.call(lambda part=part: part, {}) for part in (flow.final, flow))
    for name, state, run in zip(("few", "many"), states, runs, strict=True):
        assert state._title == run._title == name
        np.testing.assert_allclose(state._marks[0].y, flow[name].p[-1])
        np.testing.assert_allclose([mark.y for mark in run._marks], flow[name].p.T)
        assert state._readouts["mean"] == pytest.approx(run._readouts["final mean"])
    titles = [chart._title for chart in _results.call(lambda: {"end": flow.final}, {})]
    assert titles == ["end: few", "end: many"]


def test_a_bifurcation_is_its_branches_and_fixed_points_say_whether_they_are_stable():
    def family(beta):
        return pat.Model(M=5, alpha=1, rule=pat.rules.biased(beta), noise=0.05)

    diagram = pat.bifurcation(family, [0, 0.3, 0.7, 1])
    [chart] = _results.call(lambda: diagram, {})
    states = pat.rates.fixed_points(family(1))
    for mark, stable in zip(chart._marks, (True, False), strict=True):
        means = sorted(state.mean for state in states if state.stable == stable)
        assert means and sorted(mark.y[mark.x == 1]) == pytest.approx(means)
        assert (mark.label, mark.dashed) == ("stable" if stable else "unstable", not stable)
    assert chart._readouts["critical β"] == diagram.critical.tolist() != []
    titles = [chart._title for chart in _results.call(lambda: states, {})]
    assert titles == ["stable" if state.stable else "unstable" for state in states]


def test_subclasses_are_drawn_as_their_parents_are():
    def child(parent):
        return type("Child", (parent,), {})

    results = [child(pat.Distribution)([1, 2]), child(pat.Trajectory)(RUN.t, RUN.p)]
    results.append(child(pat.Chart)().points([0], [0]))
    assert kinds(results) == [["bars"], ["line", "line"], ["points"]]


@pytest.mark.parametrize("result", [None, "text", [], {}, np.zeros((2, 2, 2)), 1j, [STATE, None]])
def test_anything_else_is_told_what_to_return(result):
    with pytest.raises(TypeError, match="cannot draw; return a Chart, any result"):
        pat.explore(lambda: result)


def test_the_callers_figure_is_left_alone():
    figure, ax = plt.subplots()
    show = plt.show
    assert kinds(draws_and_shows) == ["picture"]
    assert plt.get_fignums() == [figure.number] and not ax.lines and plt.show is show


def test_a_figure_that_a_running_cell_opens_meanwhile_is_left_alone():
    called, opened = threading.Event(), threading.Event()
    slider = threading.Thread(target=kinds, args=[lambda: called.set() or opened.wait(10) and 1])
    slider.start()
    called.wait(10)
    figure = plt.figure()
    opened.set()
    slider.join()
    assert plt.get_fignums() == [figure.number]


def test_with_a_kernel_the_function_is_called_only_when_asked():
    calls = []
    widget = pat.explore(lambda a, b: calls.append((a, b)) or a * b, a=range(999), b=range(999))
    bundle = widget._repr_mimebundle_()
    assert set(bundle) == {LIVE, "text/html", "image/png", "text/plain"}
    assert calls == [(0, 0)]
    assert widget._answer([6, 7])["frame"]["readouts"] == [["value", "42"]]
    assert calls == [(0, 0), (6, 7)]


def test_with_a_kernel_an_exception_is_an_answer():
    def view(M):
        return pat.Model(M, alpha=1).a

    widget = pat.explore(view, M=[1, 0])
    error = widget._answer([1])["error"]
    assert "ValueError: M must be a whole number" in error and "with M = 0" in error
    assert error.endswith("return pat.Model(M, alpha=1).a")
    assert "frame" in widget._answer([0])


def test_without_anywidget_the_output_says_what_to_install(monkeypatch):
    monkeypatch.setattr(base, "find_spec", lambda name: None)
    bundle = pat.explore(lambda a: a, a=[1, 2])._repr_mimebundle_()
    packed = bundle["text/html"].split('data-packed="')[1].split('"')[0]
    assert LIVE not in bundle
    assert "%pip install anywidget" in bundle["text/plain"]
    assert "%pip install anywidget" in json.loads(zlib.decompress(base64.b64decode(packed)))["note"]


def test_a_chart_shows_itself():
    bundle = pat.Chart().line([0, 1], [0, 1])._repr_mimebundle_()
    assert bundle["text/plain"] == "Chart(line)" and "pat-widget" in bundle["text/html"]


def limits(function, axis, **choices):
    frames = pat.explore(function, **choices).precompute()._frames["frames"]
    return [tuple(frame["panels"][0][axis]["lim"]) for frame in frames]


class TestSteadyAxes:
    def test_an_axis_is_shared_between_frames(self):
        shared = limits(lambda a: pat.Chart().bars([0, 1], [1, a]), "y", a=[1, 2, 4])
        assert shared == [(0, 4.2)] * 3

    def test_but_not_along_a_control_that_would_squash_the_data(self):
        ends = limits(lambda a, b: np.array([0, a * b]), "y", a=[1, 1000], b=[1, 2])
        assert ends == [(0, 2.1)] * 2 + [(0, 2100)] * 2

    def test_an_axis_holds_along_the_longest_slider_if_that_fills_it_better(self):
        ends = limits(lambda a, b: np.array([0, a * b]), "y", a=[1, 3], b=[8, 9, 10])
        assert ends == [(0, 10.5)] * 3 + [(0, 31.5)] * 3

    def test_bars_always_fill_their_axis(self):
        small, large = limits(lambda M: pat.Distribution.binomial(M), "x", M=[9, 10])
        assert small[1] < 10 < large[1]

    def test_a_given_end_holds(self):
        ends = limits(lambda a: pat.Chart(ylim=(None, 2)).line([0, 1], [0, a]), "y", a=[1, 9])
        assert ends == [(0, 2)] * 2

    def test_with_a_kernel_an_axis_grows_and_then_holds(self):
        widget = pat.explore(lambda a: np.array([0, a]), a=[1, 2, 2.1, 0.01])
        tops = [widget._answer([k])["frame"]["panels"][0]["y"]["lim"][1] for k in (1, 2, 0, 3)]
        assert tops[0] == tops[1] == tops[2] > 2.1 and tops[3] < 0.02


class TestInTheBuild:
    @pytest.fixture(autouse=True)
    def building(self, in_a_notebook, monkeypatch):
        monkeypatch.setenv("PATLIB_STATIC", "1")

    def test_every_combination_is_computed_once_and_nothing_needs_a_kernel(self):
        calls = []
        widget = pat.explore(lambda a, b: calls.append((a, b)) or 1, a=[1, 2], b=["x", "y"])
        assert set(widget._repr_mimebundle_()) == {"text/html", "image/png", "text/plain"}
        assert calls == [(1, "x"), (1, "y"), (2, "x"), (2, "y")]

    def test_an_exception_fails_the_cell(self):
        with pytest.raises(ZeroDivisionError, match="with α = 0"):
            pat.explore(lambda alpha: 1 / alpha, alpha=[1, 0])

    def test_too_many_combinations_are_refused_before_any_call(self):
        with pytest.raises(ValueError, match="100 of a × 21 of b.*offer fewer choices"):
            pat.explore(lambda a, b: pytest.fail("called"), a=range(100), b=range(21))

    def test_too_much_data_is_refused_early(self):
        with pytest.raises(ValueError, match=r"after \d of 1000 combinations.*draw fewer points"):
            pat.explore(lambda seed: np.random.default_rng(seed).random(50_000), seed=range(1000))

    def test_an_array_that_frames_share_is_stored_once(self):
        noise = np.random.default_rng(1).random(5000)

        def size(count):
            chart = lambda t: pat.Chart().line(range(5000), noise).vline(t)  # noqa: E731
            return len(pat.explore(chart, t=range(count))._packed(for_page=True))

        assert size(40) < 1.1 * size(2)

    def test_smooth_curves_take_about_a_byte_a_point(self):
        t = np.linspace(0, 10, 200)
        widget = pat.explore(lambda rate: np.exp(-rate * t), rate=np.linspace(0.1, 2, 100))
        assert len(widget._packed(for_page=True)) < 1.15 * 200 * 100

    def test_three_of_the_heaviest_widgets_leave_room_for_a_chapter(self, one_of_each):
        around = max(len(w.to_html()) - len(w._packed(for_page=True)) for w in one_of_each)
        assert 3 * (_packing.MAX_BYTES + around) < 1_500_000 - 200_000


@pytest.mark.parametrize(("default", "start"), [(2, 2.1), (np.inf, np.inf)])
def test_a_slider_starts_nearest_to_the_default_though_a_choice_is_nan(default, start):
    [control] = pat.explore(lambda x=default: 1, x=[np.nan, 1, 2.1, np.inf])._controls
    assert control.values[control.start] == start
