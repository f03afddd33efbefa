"""Pickle a value that holds a user's functions. Plain pickle cannot carry a lambda."""

import io
import pickle
from functools import cached_property, partial
from typing import Any

import numpy as np


def dumps(value: object) -> bytes:
    """What ``pickle.loads`` opens again, here or in another process."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, part: object) -> Any:
            if type(part) is np.vectorize:  # Once called, it holds a ufunc that has no name.
                return object.__new__, (np.vectorize,), vars(part) | {"_ufunc": {}}
            if type(part) is cached_property:  # In Python 3.11 it holds a lock.
                return cached_property, (part.func,), {"attrname": part.attrname}
            return super().reducer_override(part)

    with io.BytesIO() as file:
        Pickler(file).dump(value)
        return file.getvalue()


def reopen(pickled: bytes) -> Any:
    """The object whose class and attributes went to `dumps` as a pair. No constructor is called."""
    kind, attributes = pickle.loads(pickled)
    value = object.__new__(kind)
    vars(value).update(attributes)
    return value


class Task(partial[Any]):
    """A ``partial`` that an executor can send to another process, even if it holds a lambda."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (dumps(partial(self.func, *self.args, **self.keywords)),)
