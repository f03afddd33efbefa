"""The library is laid out as docs/architecture.md says."""

import ast
import configparser
import inspect
import pkgutil
import re
import shutil
import subprocess
import sys
import typing
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

import patlib
from book._ext.signatures import aliases
from tools.contents import ROOT


def test_import_linter_checks_the_table_of_layers():
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = text.partition("| Layer |")[2].partition("\n\n")[0].splitlines()[2:]
    documented = [set(re.findall(r"`(\w+)`", row.split("|")[2])) for row in rows]
    settings = configparser.ConfigParser()
    settings.read(ROOT / ".importlinter")
    layers = settings["importlinter:contract:layers"]["layers"].strip().splitlines()
    assert documented == [set(re.findall(r"\w+", layer)) for layer in reversed(layers)]
    assert "lint-imports" in (ROOT / "Makefile").read_text(encoding="utf-8")


def test_a_module_has_an_underscore_unless_it_defines_a_public_name():
    found = list(pkgutil.walk_packages(patlib.__path__, "patlib."))
    homes, waiting = set(), [patlib]
    while waiting:
        module = waiting.pop()
        homes.add(module.__name__)
        for value in (getattr(module, name) for name in getattr(module, "__all__", ())):
            if inspect.ismodule(value):
                waiting.append(value)
            elif inspect.isclass(value) or callable(value):
                homes.add(import_module(value.__module__).__name__)
    plain = {module.name for module in found if "._" not in module.name}
    packages = {module.name for module in found if module.ispkg} | {"patlib"}
    assert plain - packages == {name for name in homes - packages if name.startswith("patlib.")}


SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "patlib").rglob("*.py")
}


def nodes(kind):
    return [
        (file, n) for file, tree in SOURCES.items() for n in ast.walk(tree) if isinstance(n, kind)
    ]


def test_no_two_classes_or_aliases_of_types_share_a_name():
    names = Counter(node.name.lstrip("_") for _, node in nodes(ast.ClassDef))
    names.update(name.lstrip("_") for file in SOURCES for name, *_ in aliases(ROOT / file))
    assert [name for name, count in names.items() if count > 1] == []


def test_one_helper_makes_every_warning():
    calls = {file for file, node in nodes(ast.Call) if ast.unparse(node.func) == "warnings.warn"}
    assert calls == {"patlib/_input/doubts.py"}


def test_the_code_for_earlier_releases_is_behind_one_hook():
    importers = {file for file, node in nodes(ast.ImportFrom) if "_compat" in ast.unparse(node)}
    assert {file for file in importers if "_compat" not in file} == {"patlib/__init__.py"}


def test_the_top_of_the_package_has_no_private_file():
    assert [path.name for path in (ROOT / "patlib").glob("_*.py")] == ["__init__.py"]


SOLVERS = "model simulation rates closed_forms continuum scaling finite fitting ancestor studies"
PACKAGES = [m.name for m in pkgutil.iter_modules(patlib.__path__) if m.ispkg and m.name[0] != "_"]


@pytest.mark.parametrize("name", SOLVERS.split())
def test_a_solver_opens_with_a_plain_version(name):
    assert ">>> import numpy as np" in import_module(f"patlib.{name}").__doc__


@pytest.mark.parametrize("name", PACKAGES)
def test_a_package_opens_with_an_order_for_all_its_files(name):
    package = import_module(f"patlib.{name}")
    files = [m.name for m in pkgutil.iter_modules(package.__path__)]
    assert [file for file in files if not re.search(rf"`{file}\b", package.__doc__)] == []


@pytest.mark.slow
@pytest.mark.parametrize("call", ["simulate", "stationary"])
def test_a_call_goes_through_the_files_that_are_named(call):
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    section = text.partition(f"### One call of `{call}`")[2].partition("\n#")[0]
    code = re.search(r"`(pat\..*?)`", section)[1]
    named = set(re.findall(r"`([\w/]+\.py)`", section))
    entered, home = set(), ROOT / "patlib"
    eval(code, {"pat": patlib})  # Imports and compiles.
    sys.setprofile(lambda frame, *_: entered.add(Path(frame.f_code.co_filename)))
    try:
        eval(code, {"pat": patlib})
    finally:
        sys.setprofile(None)
    entered = {path.relative_to(home).as_posix() for path in entered if path.is_relative_to(home)}
    compiled = {name for name in named if "_engines" in name and (home / name).exists()}
    assert named | entered == entered | compiled and entered <= named


@pytest.mark.parametrize("package", [patlib, patlib.widgets])
def test_a_lazy_package_offers_its_names_and_no_others(package):
    assert dir(package) == package.__all__ and "explore" in package.__all__
    for name in package.__all__:
        assert getattr(package, name).__name__.rpartition(".")[2] == name
    with pytest.raises(AttributeError, match=f"'{package.__name__}' has no attribute 'simulat'"):
        _ = package.simulat


def test_simulate_takes_what_ensemble_takes_but_for_the_replicas():
    one, many = (inspect.signature(f).parameters for f in (patlib.simulate, patlib.ensemble))
    shared = [(name, p.default) for name, p in many.items() if name not in ("replicas", "executor")]
    assert [(name, p.default) for name, p in one.items()] == shared


def functions(module):
    for value in (getattr(module, name) for name in getattr(module, "__all__", ())):
        if inspect.ismodule(value):
            yield from functions(value) if value is not patlib.plotting else ()
        elif inspect.isfunction(value) or inspect.isclass(value):
            yield value


def test_help_shows_a_signature_with_the_names_of_its_types():
    assert "(model: Population, times: ArrayLike, " in str(inspect.signature(patlib.integrate))
    inherited = {patlib.exercises.Wrong, patlib.surveys.Tally}  # These signatures are not ours.
    for function in set(functions(patlib)) - inherited:
        assert not re.search("ForwardRef|_Supports|_Nested", str(inspect.signature(function)))
        typing.get_type_hints(function)


@pytest.mark.slow
def test_the_library_works_from_a_zip_and_without_docstrings(tmp_path):
    packed = shutil.make_archive(tmp_path / "library", "zip", ROOT, "patlib")
    code = (
        f"import sys; sys.path.insert(0, {packed!r}); import patlib as pat; "
        "print(pat.rates.fixed.__file__, pat.claims.check('four_threshold').rows[0].paper)"
    )
    said = subprocess.check_output([sys.executable, "-OO", "-c", code], cwd=tmp_path, text=True)
    assert said.startswith(packed) and "For $M = 4$" in said
