"""What version 0.2 stored still opens, its names still work, and its seeds give its runs."""

import inspect
import json
import pickle
import re
import sys
from dataclasses import fields, is_dataclass
from importlib import import_module
from pkgutil import resolve_name

import numpy as np
import pytest

import patlib as pat
from tests.released.v2 import make

FACTS = json.loads((make.HERE / "facts.json").read_text())
STORED = pickle.loads((make.HERE / "results.pickle").read_bytes())


def opened(name):
    if b"CodeType" in STORED[name] and sys.version_info[:2] != (3, 11):
        pytest.skip("A stored lambda is byte code, which only the same version of Python can run.")
    return pickle.loads(STORED[name])


@pytest.mark.parametrize("name", STORED)
def test_a_stored_value_opens_whole(name):
    for value in (opened(name), pickle.loads(pickle.dumps(opened(name)))):
        if " at 0x" not in FACTS["reprs"][name] and name != "report":
            now, then = (re.findall(r"\d[\d.]*", t) for t in (repr(value), FACTS["reprs"][name]))
            assert now == then
        for field in fields(value) if is_dataclass(value) else ():
            getattr(value, field.name)
        for method in ("plot", "to_frame", "_repr_mimebundle_"):
            assert not hasattr(value, method) or getattr(value, method)() is not None


@pytest.mark.parametrize("name", make.models())
def test_a_stored_model_flows_as_a_new_one_does(name):
    flows = (pat.integrate(model, [5], mu=0.3).p for model in (opened(name), make.models()[name]))
    np.testing.assert_array_equal(*flows)


@pytest.mark.parametrize("name", ["run", "run on a graph", "run on weights", "run of two legs"])
def test_a_stored_run_goes_on_as_a_new_one_does(name, fresh):
    runs = (opened(name), fresh[name])
    np.testing.assert_array_equal(*(pat.simulate(r.model, after=r, seed=3).p for r in runs))


@pytest.mark.parametrize("name", ["flow", "flow of groups", "flow of pairs"])
def test_a_stored_flow_goes_on_as_a_new_one_does(name, fresh):
    flows = (pat.integrate(flow.model, [5], after=flow).p for flow in (opened(name), fresh[name]))
    np.testing.assert_allclose(*flows, atol=1e-9)


@pytest.fixture(scope="module")
def fresh():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATLIB_STATIC", "1")
        return make.results()


def test_every_released_module_still_imports():
    assert all(import_module(name).__name__.startswith("patlib.") for name in FACTS["modules"])


@pytest.mark.parametrize("path", FACTS["interface"])
def test_a_released_name_keeps_its_home_parameters_and_attributes(path):
    then, value = FACTS["interface"][path], resolve_name(path)
    if then["home"].startswith("patlib"):
        assert getattr(import_module(then["home"]), value.__name__) is value
    kept = [name for name in inspect.signature(value).parameters if name in then["parameters"]]
    assert kept == then["parameters"]
    declared = {field.name for field in fields(value)} if is_dataclass(value) else set()
    assert set(then["attributes"]) <= {*dir(value), *declared}


@pytest.mark.slow
@pytest.mark.parametrize("name", FACTS["digests"])
def test_a_seed_gives_the_released_run(name):
    assert make.digest(*dict(make.runs())[name]) == FACTS["digests"][name]


def test_a_module_keeps_the_limits_that_programs_read_from_it():
    assert pat.rates.threshold.BIMODAL == 0.55
    assert (pat.widgets.crowd.MAX_ARGUMENTS, pat.widgets.explorer.MAX_COMBINATIONS) == (100, 2000)
