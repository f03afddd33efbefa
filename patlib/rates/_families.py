"""Call a user's function from parameters to a model."""

import inspect
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from patlib._input import checks
from patlib._input.types import Floats, Population
from patlib.mixture import Mixture
from patlib.model import Model
from patlib.rates.steady import stationary

Family = Callable[[int, float], Model]


def member(family: Callable[..., Population], *values: float) -> Population:
    """The model at these values."""
    example = "M, alpha: pat.Model(M, alpha, noise=0.01)" if values[1:] else "x: pat.Model(5, x)"
    if not callable(family):
        raise TypeError(
            f"family must be a function that makes a model, such as lambda {example}, got "
            f"{checks.show(family)}"
        )
    model = family(*values)
    if not isinstance(model, Model | Mixture):
        raise TypeError(f"family must return a Model, but it returns {checks.show(model)}")
    return model


@contextmanager
def noting(*values: float) -> Iterator[None]:
    """Add to any error the values at which it came."""
    try:
        yield
    except Exception as error:
        error.add_note(f"this was for family({', '.join(f'{value:g}' for value in values)})")
        raise


def first_parameter(family: Callable[..., Population]) -> str:
    """What the function calls its parameter."""
    return next(iter(inspect.signature(family).parameters))


def state_of(
    family: Family, M: int, alpha: float, mu: float, degree: float | None = None
) -> Floats:
    """The stationary shares of one member."""
    with noting(M, alpha):
        model = member(family, M, alpha)
        if not isinstance(model, Model) or model.M != M:
            raise ValueError(
                f"family must return a single Model with the M that it is given, {M}, but it "
                f"returns {model}; for a Mixture, use pat.bifurcation or pat.stationary"
            )
        return stationary(model, mu, degree=degree).p


def states_of(family: Family, M: int, alphas: Floats, mu: float) -> Floats:
    """One row of a phase diagram."""
    return np.array([state_of(family, M, alpha, mu) for alpha in alphas.tolist()])


def portable(family: Family, executor: Executor | None) -> Family:
    """The function in a form that an executor can send to another process, even a lambda."""
    return family if executor is None else _Portable(family)


@dataclass(frozen=True)
class _Portable:
    function: Family

    def __call__(self, M: int, alpha: float) -> Model:
        return self.function(M, alpha)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        return pickle.loads, (cloudpickle.dumps(self.function),)
