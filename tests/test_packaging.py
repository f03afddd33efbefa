"""patlib as a user installs it: in a new environment, away from the checkout."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from http.client import HTTPConnection
from secrets import token_hex
from types import SimpleNamespace

import psutil
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import patlib
from tests.processes import kill, port_of
from tools.contents import ROOT, chapters
from tools.notebooks import installing
from tools.notebooks.edition import Edition
from tools.repository import Repository

ASSETS = {
    path.relative_to(ROOT).as_posix()
    for pattern in ("*.js", "*.css", "*.mplstyle", "*.csv", "*.txt", "py.typed")
    for path in (ROOT / "patlib").rglob(pattern)
}
TOOLCHAIN = re.compile(
    "jupyter|sphinx|myst|ipy|nbformat|nbclient|pytest|playwright|dask|mesa|rebop"
)
README = (ROOT / "README.md").read_text(encoding="utf-8")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def environment(**variables):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    pip = {"PIP_CONSTRAINT": (ROOT / "requirements.txt").as_uri(), "PIP_COMPILE": "0"}
    return inherited | pip | variables


def run(*command, cwd, **variables):
    options = {"capture_output": True, "text": True, "env": environment(**variables)}
    result = subprocess.run(command, cwd=cwd, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the files as they are now, whether or not they are committed."""
    folder = tmp_path_factory.mktemp("source")
    skip = shutil.ignore_patterns("__pycache__")
    for name in ("patlib", "tools", "tests"):
        shutil.copytree(ROOT / name, folder / name, ignore=skip)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    settings = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Snapshot"], ["tag", "v1"]):
        run("git", *settings, *step, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """Built by way of the source distribution, so that a file missing from either is missed."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, source, cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def bare(wheel, tmp_path_factory):
    """A new environment with the wheel alone, and what a user sees in it.

    An environment is slow to fill, so the tests of the extras go on with this one.
    """
    folder, work = tmp_path_factory.mktemp("environment"), tmp_path_factory.mktemp("work")
    venv.create(folder, with_pip=True)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(python, "-m", "pip", "install", wheel, cwd=work)
    for example in re.findall(r"```python\n(.*?)```", README, re.DOTALL):
        run(python, "-c", example, cwd=work)
    return SimpleNamespace(
        python=python,
        pictures=list(work.glob("*.png")),
        packages=json.loads(run(python, "-m", "pip", "list", "--format=json", cwd=work)),
        home=run(python, "-c", "import patlib; print(patlib.__path__[0])", cwd=work).strip(),
    )


@pytest.fixture
def python(bare, tmp_path):
    """That environment's Python, with no patlib."""
    run(bare.python, "-m", "pip", "uninstall", "--yes", PROJECT["name"], cwd=tmp_path)
    return bare.python


@pytest.mark.slow
def test_the_wheel_holds_patlib_with_its_assets_and_nothing_else(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    assert {name.rpartition(".")[2] for name in ASSETS} >= {"js", "css", "mplstyle", "typed"}
    assert names >= ASSETS
    assert any(name.endswith("LICENSE") for name in names)
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"patlib"}


@pytest.mark.slow
def test_the_library_alone_runs_the_readme_and_brings_no_toolchain(bare):
    assert bare.pictures and bare.home.startswith(str(bare.python.parents[1]))
    assert [entry for entry in bare.packages if TOOLCHAIN.match(entry["name"].lower())] == []


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["HEAD", "v1", "archive"])
def test_the_first_cell_of_a_notebook_installs_the_library_once(origin, python, source, tmp_path):
    home = None if origin == "archive" else Repository("owner/book", origin)
    cell = Edition(home=home).notebook(chapters()[0]).cells[0].source
    local = {"GIT_ALLOW_PROTOCOL": "file"}
    if home:  # git reads the local repository in place of that address.
        local["GIT_CONFIG_COUNT"], local["GIT_CONFIG_VALUE_0"] = "1", home.url
        local["GIT_CONFIG_KEY_0"] = f"url.{source.as_uri()}.insteadOf"
    else:
        with pytest.raises(AssertionError, match=f"Put {installing.ARCHIVE} in this notebook's"):
            run(python, "-c", cell, cwd=tmp_path)
        installing.write_archive(tmp_path)

    then = "\nimport anywidget, networkx, sympy, patlib\nprint(patlib.__path__[0])"
    first = run(python, "-c", cell + then, cwd=tmp_path, **local).splitlines()
    assert first[0].startswith("Installing") and first[-1].startswith(str(python.parents[1]))
    assert [name for name in ASSETS if not os.path.exists(f"{first[-1]}/../{name}")] == []
    assert run(python, "-c", cell, cwd=tmp_path, **local) == ""


@pytest.mark.slow
def test_the_readme_takes_the_library_alone_as_far_as_jupyterlab(python, source, tmp_path):
    commands = re.search(r"## The library alone.*?```sh\n(.*?)```", README, re.DOTALL)[1]
    install, start = (shlex.split(line, comments=True) for line in commands.splitlines())
    run(python.with_name(install[0]), *install[1:], cwd=source)

    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    variables = environment(**dict.fromkeys(private, str(tmp_path)), JUPYTER_TOKEN=token_hex())
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    flags += ["--LabApp.extension_manager=readonly"]
    server = psutil.Popen([python.with_name(start[0]), *start[1:], *flags], env=variables)
    try:
        assert (port := port_of(server, tmp_path, 600))
        connection = HTTPConnection("127.0.0.1", port, timeout=600)
        connection.request("GET", f"/lab?token={variables['JUPYTER_TOKEN']}")
        page = connection.getresponse().read().decode()
        connection.close()
    finally:
        kill(server)
    assert "<title>JupyterLab</title>" in page and '"name": "anywidget"' in page


def test_importing_patlib_loads_nothing_heavy(tmp_path):
    loaded = run(sys.executable, "-c", "import sys, patlib; print(*sys.modules)", cwd=tmp_path)
    heavy = {"numba", "matplotlib", "networkx", "IPython", "ipywidgets", "anywidget", "ipykernel"}
    assert "patlib" in loaded.split()
    assert heavy.isdisjoint(loaded.split())


def requirements(name):
    lines = (ROOT / name).read_text(encoding="utf-8").splitlines()
    return [Requirement(line) for line in lines if line and not line.startswith("#")]


def test_everything_needed_is_pinned():
    extras = PROJECT["optional-dependencies"]
    lines = [line for name in extras if name != "bench" for line in extras[name]]
    needed = [Requirement(line) for line in PROJECT["dependencies"] + lines if "[" not in line]
    pins = {}
    for pin in requirements("requirements.txt"):
        (version,) = pin.specifier
        assert version.operator == "=="
        pins[canonicalize_name(pin.name)] = version.version
    for need in (*needed, *requirements("requirements.in")):
        assert pins[canonicalize_name(need.name)] in need.specifier


def test_the_extra_for_notebooks_leaves_colab_its_ipywidgets():
    needs = map(Requirement, PROJECT["optional-dependencies"]["notebooks"])
    assert "7.7.1" in next(need for need in needs if need.name == "ipywidgets").specifier


def test_the_citation_file_has_the_current_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == patlib.__version__
