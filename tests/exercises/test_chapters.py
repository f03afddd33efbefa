"""The chapters keep the conventions for exercises, and every check tells right from wrong."""

import ast
import re
from importlib import import_module

import matplotlib.pyplot as plt
import numpy as np
import pytest

import patlib as pat
from patlib import exercises
from tools.contents import chapters
from tools.notebooks.myst import PARSER, cells, directive

PAGES = {page.name: page for page in chapters()}
# Every numbered chapter teaches, but for those that open and close the paper.
TAUGHT = [
    name
    for name, page in PAGES.items()
    if page.number.isdigit() and name not in ("introduction", "conclusions")
]


def checks_in(cell):
    """The names that a cell passes to ``pat.check``."""
    calls = ast.walk(ast.parse(cell.source)) if cell.is_code else ()
    return [
        call.args[0].value
        for call in calls
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "pat.check"
    ]


def cells_that_check(name):
    """The check's chapter, its starter cell and its solution cell."""
    found = [
        (page, cell)
        for page in PAGES.values()
        for cell in cells(page.text)
        if name in checks_in(cell)
    ]
    assert len(found) == 2, f"{name!r} must be checked in one starter and in one solution"
    (page, starter), (_, solution) = found
    assert "starter" in starter.tags and not starter.solves
    assert solution.solves
    return page, starter, solution


def wrong_answer(name):
    chapter = cells_that_check(name)[0].name.replace("-", "_")
    return import_module(f"tests.exercises.wrong_{chapter}").WRONG[name]


def verdict(cell, monkeypatch):
    """Run a cell with nothing defined but np, plt and pat, and return what its check said."""
    verdicts = []

    def check(name, answer):
        verdicts.append(exercises.check(name, answer))
        return verdicts[-1]

    monkeypatch.setattr(pat, "check", check)
    exec(cell.source, {"np": np, "plt": plt, "pat": pat})
    (only,) = verdicts
    return only


@pytest.mark.parametrize("name", TAUGHT)
def test_a_chapter_has_three_exercises_with_folded_solutions(name):
    fences = [found for token in PARSER.parse(PAGES[name].text) if (found := directive(token))]
    asked = [fence.label for fence in fences if fence.name == "exercise"]
    solutions = [fence for fence in fences if fence.name in ("solution", "solution-start")]
    assert len(asked) >= 3
    assert [solution.argument for solution in solutions] == asked
    assert all("dropdown" in solution.options.get("class", "") for solution in solutions)
    assert {cell.solves for cell in cells(PAGES[name].text)} == {"", *asked}


@pytest.mark.parametrize("name", TAUGHT)
def test_a_chapter_has_an_interactive_and_a_checked_exercise(name):
    shown = [cell for cell in cells(PAGES[name].text) if not cell.solves]
    code = [cell.source for cell in shown if cell.is_code and "live-only" not in cell.tags]
    assert re.search(r"pat\.(explore\(|widgets\.)", "\n".join(code))
    assert any("**Try it.**" in cell.source for cell in shown)
    assert any(map(checks_in, shown))


@pytest.mark.parametrize("name", PAGES)
def test_every_starter_calls_a_check_that_exists(name):
    for cell in cells(PAGES[name].text):
        assert set(checks_in(cell)) <= set(exercises.names())
        assert checks_in(cell) or "starter" not in cell.tags


def test_no_two_chapters_give_a_check_the_same_name():
    each = [
        {name for cell in cells(PAGES[page].text) for name in checks_in(cell)} for page in TAUGHT
    ]
    assert sorted(name for names in each for name in names) == exercises.names()


@pytest.mark.parametrize("name", exercises.names())
class TestCheck:
    def test_accepts_the_solution(self, name, monkeypatch):
        result = verdict(cells_that_check(name)[2], monkeypatch)
        assert result.passed, result.message

    def test_turns_down_the_starter(self, name, monkeypatch):
        assert not verdict(cells_that_check(name)[1], monkeypatch).passed

    def test_turns_down_a_wrong_answer_for_its_values(self, name):
        result = exercises.check(name, wrong_answer(name))
        assert not result.passed
        assert not result.message.startswith("trying your answer raised"), result.message

    def test_shows_the_call_that_raised_as_code_that_repeats_it(self, name):
        if not callable(wrong_answer(name)):
            pytest.skip("the answer is not a function")
        calls = []

        def mine(*arguments):
            calls.append(arguments)
            raise KeyError("mine")

        message = exercises.check(name, mine).message
        assert 'raise KeyError("mine")' in message
        with pytest.raises(KeyError, match="mine"):
            eval(message.splitlines()[-1], {"np": np, "pat": pat, "mine": mine})
        for tried, again in zip(*calls[-2:], strict=True):
            if callable(tried):
                tried, again = tried(np.array([0.2, 0.5])), again(np.array([0.2, 0.5]))
            assert np.array_equal(tried, again)
