"""Two questions of the General Social Survey, over 44 years and over three interviews.

NORC at the University of Chicago collects the survey. ``gss-credit.txt`` has the citations.
"""

from importlib.resources import files

import numpy as np
import pandas as pd

from patlib._input import checks, labels
from patlib._input.types import Ints

_VARIABLES = {"Party": "partyid", "Ideology": "polviews"}
_POINTS = 7


def gss_years(question: str) -> pd.DataFrame:
    """How many people gave each answer in each year of the General Social Survey, 1972 to 2016.

    The counts are unweighted, and leave out "other party" and missing answers. The data are NORC's:
    cite Smith, Marsden, Hout and Kim, *General Social Surveys, 1972-2016*.

    Parameters
    ----------
    question : "Party" or "Ideology"
        Answers run from 0 (strong Democrat; extremely liberal) to 6 (strong Republican; extremely
        conservative). Ideology begins in 1974.

    Returns
    -------
    DataFrame
        A row for each year and a column for each answer. A row can go straight to `patlib.fit`.

    Examples
    --------
    >>> import patlib as pat
    >>> pat.surveys.gss_years("Ideology").loc[2016].tolist()
    [136, 349, 310, 1031, 380, 426, 120]
    """
    table = _rows("gss-years.csv", question).set_index("year")
    table.columns = pd.Index(range(_POINTS), name="answer")
    return labels.mark_scale(table, range(_POINTS))


def gss_panel(question: str) -> Ints:
    """How the same people answered in three interviews of the General Social Survey.

    The interviews are two years apart. The panels that began in 2006, 2008 and 2010 are pooled,
    without weights, and only those who answered all three times are counted. The data are NORC's,
    and were tallied from Kieran Healy's R package gssr.

    Parameters
    ----------
    question : "Party" or "Ideology"
        As in `gss_years`.

    Returns
    -------
    array of shape (7, 7, 7)
        Entry ``[i, j, k]`` is the number who answered ``i``, then ``j``, then ``k``.

    Examples
    --------
    >>> import patlib as pat
    >>> people = pat.surveys.gss_panel("Party")
    >>> print(people.sum(), people[0, 0, 0])
    3623 393
    """
    rows = _rows("gss-panel.csv", question)
    people = np.zeros((_POINTS,) * 3, dtype=np.int64)
    people[rows["first"], rows["second"], rows["third"]] = rows["people"]
    return people


def _rows(name: str, question: str) -> pd.DataFrame:
    variable = _VARIABLES[checks.option("question", question, list(_VARIABLES))]
    with (files("patlib.surveys") / name).open("rb") as file:
        table = pd.read_csv(file)
    return table[table["question"] == variable].drop(columns="question")
