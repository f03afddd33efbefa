"""Checks that a student runs on an answer to a coding exercise.

A check is a function that takes the answer and raises `Wrong`, with a hint, if it is not right.

Read `check` here, then ``compare`` (what counts as the same result), ``_trial`` (which call to
blame) and ``_chapters`` (the checks).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from patlib._running.progress import silence
from patlib.exercises._chapters import CHECKS
from patlib.exercises._trial import Trial, own_line
from patlib.exercises.compare import Wrong, expect

__all__ = ["Verdict", "Wrong", "check", "expect", "names"]


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` found. It is true if the answer passed."""

    passed: bool
    message: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{'Correct' if self.passed else 'Not yet'}: {self.message}"


def names() -> list[str]:
    """The names of all exercises that have a check."""
    return sorted(CHECKS)


def check(exercise: str | Callable[[Any], object], answer: Any) -> Verdict:
    """Try an answer to a coding exercise. A wrong answer gets a hint, and stops no notebook.

    Parameters
    ----------
    exercise : str or function
        One of `names`, or a check of your own: a function that takes the answer, and gives its
        results to `expect`.
    answer
        What the exercise asks for, which is usually a function.

    Examples
    --------
    >>> import patlib as pat
    >>> def doubles(answer):
    ...     pat.exercises.expect(answer(3), 6)
    >>> def square(x):
    ...     return x * x
    >>> pat.check(doubles, square)
    Not yet: you get 9, but the right value is 6.
    To see it, run
        square(3)
    """
    if callable(exercise) and isinstance(answer, str) and answer in CHECKS:
        raise ValueError(f"the exercise comes first, as in pat.check({answer!r}, your_function)")
    if not callable(exercise):
        if exercise not in CHECKS:
            raise ValueError(f"exercise must be one of {names()}, got {exercise!r}")
        exercise = CHECKS[exercise]
    trial = Trial(answer)
    try:
        with silence():
            returned = exercise(trial.answer)
    except Wrong as hint:
        return Verdict(False, f"{hint}{trial.advice(hint.got)}")
    except (Exception, SystemExit) as error:  # The student's code failed.
        if not callable(answer) and str(error).endswith("object is not callable"):
            return Verdict(False, "give pat.check your function itself, with no brackets after it.")
        raised = f"trying your answer raised {type(error).__name__}: {error}"
        return Verdict(False, raised + own_line(error) + trial.advice(error))
    if returned is not None:  # It may be a False that was meant to turn the answer down.
        raise TypeError("a check must return nothing: give each result to pat.exercises.expect")
    return Verdict(True, "your answer passes every test.")
