"""`pat.check` takes a right answer in any reasonable form, and explains a wrong one."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import sparse

import patlib as pat
from patlib.exercises import Wrong, expect

FORMS = {
    "list": list,
    "tuple": tuple,
    "generator": iter,
    "series": pd.Series,
    "frame": pd.DataFrame,
    "column": lambda p: p[:, None],
    "sparse": lambda p: sparse.csr_array([p]),
    "complex": lambda p: p + 1e-17j,
    "dict": lambda p: dict(reversed(list(enumerate(p)))),
    "distribution": pat.Distribution,
    "fractions": lambda p: [Fraction(x) for x in p],
    "sympy": sympy.Matrix,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_the_form_of_a_result_does_not_matter(form):
    p = np.array([0.125, 0.25, 0.625])
    expect(form(p), p)
    with pytest.raises(Wrong, match=r"you get \[0.625, 0.25, 0.125\]"):
        expect(form(p[::-1]), p)


@pytest.mark.parametrize(
    ("got", "wanted", "hint"),
    [
        (0.1333, 2 / 15, "you get 0.1333, but the right value is 0.13333. .* rounded"),
        ([1, 1 + 2e-8], [1, 1], r"\[1, 1.00000002\], but the right value is \[1, 1\]"),
        (np.eye(40) * (np.arange(40) != 17), np.eye(40), r"entry \[17, 17\] is 0, but should be 1"),
        (np.nan, 1, "you get nan"),
        ((np.ones(3), 0.5), np.ones(3), r"a tuple of 2 things, but should be an array of shape"),
        ((0.5, 0.5), 0.5, "should be one number"),
        (np.ones((2, 3)), np.ones((3, 2)), r"shape \(2, 3\)"),
        (sympy.Symbol("x"), 1, "should be one number"),
        ((-1) ** 0.5, 0, "complex"),
        ((..., ...), [1, 2], "gives no value"),
        (None, 1, "gives no value"),
    ],
)
def test_a_hint_shows_the_difference(got, wanted, hint):
    with pytest.raises(Wrong, match=hint):
        expect(got, wanted)


def deaf(A, leaders):
    B = A.copy()
    B[leaders] = 0
    return B


def with_self_loops(A, leaders):
    B = deaf(A, leaders)
    B[leaders, leaders] = 1
    return B


@pytest.mark.parametrize("answer", [with_self_loops, lambda *args: sparse.csr_array(deaf(*args))])
def test_a_graph_that_simulates_the_same_is_right(answer):
    assert pat.check("stubborn", answer)


@pytest.mark.parametrize("name", ["rethinking", "drift_of_mean", "moderates", "bimodality"])
def test_the_call_shown_gives_the_value_shown(name):
    def mine(first, *rest):
        value = first(0.25) if callable(first) else first[0] + np.sum(rest[-1:])
        if name == "rethinking":
            first[0] = 99  # The hint must have the input as it was.
            return np.full(len(first), value)
        return value

    message = pat.check(name, mine).message
    again = eval(message.splitlines()[-1], {"np": np, "pat": pat, "mine": mine})
    assert re.search(r"you get \[?([\d.]+)", message)[1] == f"{np.max(again):.4g}"


def test_an_error_inside_a_library_is_traced_to_the_students_line():
    def mine(p):
        return np.linalg.inv(np.zeros((2, 2)))

    line = mine.__code__.co_firstlineno + 1
    assert pat.check("bimodality", mine).message.splitlines() == [
        "trying your answer raised LinAlgError: Singular matrix",
        f"in mine, line {line}:",
        "    return np.linalg.inv(np.zeros((2, 2)))",
        "To see it, run",
        "    mine(np.array([0.25, 0.5, 0.25]))",
    ]


def test_a_value_in_place_of_a_function():
    assert "your function itself" in pat.check("bimodality", 0.5).message


def test_a_misused_check_never_says_correct():
    with pytest.raises(ValueError, match="exercise comes first"):
        pat.check(lambda p: None, "bimodality")
    with pytest.raises(TypeError, match="must return nothing"):
        pat.check(lambda answer: answer(1) == 2, lambda x: x)


def test_nan_is_right_only_where_it_is_wanted():
    def check(answer):
        expect(answer, [1, np.nan])

    assert pat.check(check, [1, np.nan])
    for wrong in [1, 0], [2, np.nan], [np.nan, np.nan]:
        assert "the right value is [1, nan]" in pat.check(check, wrong).message
