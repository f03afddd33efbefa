"""Read one count or weight for each point of an ordered scale."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from patlib import _checks
from patlib._checks import Floats


def weights(name: str, values: Any) -> Floats:
    """Non-negative weights in the order of the scale, not normalised.

    A Series or a mapping is put in the order of its labels, since ``value_counts()`` sorts by
    frequency and leaves out what nobody chose.
    """
    if isinstance(values, Mapping) or (hasattr(values, "index") and hasattr(values, "iloc")):
        values = _in_label_order(name, values)
    array = _checks.vector(name, values)
    if array.size < 2:
        raise ValueError(f"{name} needs an entry for each of 0, ..., M, so at least 2; got 1")
    if array.min() < 0:
        where = int(array.argmin())
        raise ValueError(f"{name} must not be negative, but entry {where} is {array[where]:g}")
    if array.max() == 0:
        raise ValueError(f"{name} must have at least one entry above 0, got only zeros")
    return array


def _in_label_order(name: str, values: Any) -> list[Any]:
    pairs = list(values.items())
    labels = [label for label, _ in pairs]
    if all(isinstance(label, numbers.Real) for label in labels):
        if sorted(labels) not in (list(range(first, first + len(labels))) for first in (0, 1)):
            raise ValueError(
                f"the labels of {name} must run 0, 1, ..., M or 1, 2, ..., M + 1 with no gap, got "
                f"{_checks.show(np.sort(labels).tolist())}; list every category, as in "
                f"{name}.reindex(range(M + 1), fill_value=0)"
            )
        return [value for _, value in sorted(pairs, key=lambda pair: pair[0])]
    raise ValueError(
        f"the labels of {name}, {_checks.show(labels)}, do not say in which order they stand; "
        "pass a plain list, from most against to most for"
    )
