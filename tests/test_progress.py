import io
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from patlib._running import progress
from patlib._running.parallel import map_tasks
from tools.kernels import execute


@pytest.fixture(autouse=True)
def bars_allowed(monkeypatch):
    monkeypatch.delenv("PATLIB_PROGRESS", raising=False)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def on_a_terminal(monkeypatch, delay):
    monkeypatch.setattr(progress, "DELAY", delay)
    monkeypatch.setattr(sys, "stderr", Terminal())
    return sys.stderr


def work(label):
    with progress.progress(2, label) as report:
        report(1)
    return label


def test_quick_work_shows_no_bar(monkeypatch):
    terminal = on_a_terminal(monkeypatch, delay=3600)
    work("quick")
    assert terminal.getvalue() == ""


@pytest.mark.parametrize("threads", [False, True])
def test_long_work_shows_only_its_outermost_bar_and_wipes_it(monkeypatch, threads):
    terminal = on_a_terminal(monkeypatch, delay=-1)
    with ThreadPoolExecutor(2) as pool:
        results = map_tasks(work, ["one", "two"], "outer", pool if threads else None)
    shown = terminal.getvalue()
    assert results == ["one", "two"] and "outer" in shown and "one" not in shown
    *_, last_bar, wipe, rest = shown.split("\r")
    assert wipe == " " * len(last_bar.rstrip()) and rest == ""


def test_the_environment_can_turn_bars_off(monkeypatch):
    terminal = on_a_terminal(monkeypatch, delay=-1)
    monkeypatch.setenv("PATLIB_PROGRESS", "0")
    work("hidden")
    assert terminal.getvalue() == ""


def test_a_log_gets_no_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY", -1)
    work("logged")
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
def test_a_notebook_gets_a_bar_only_while_someone_is_there_and_keeps_none_of_it():
    long_work = "with progress.progress(2, 'work') as report:\n    report(1)\nprint('done')"
    code = [
        "from patlib._running import progress\nprogress.DELAY = -1",
        long_work,
        f"get_ipython().kernel._allow_stdin = True  # As JupyterLab has it.\n{long_work}",
    ]
    notebook = new_notebook(cells=[new_code_cell(source) for source in code])
    execute(notebook, kernel_name="python3")
    assert {output.name for cell in notebook.cells for output in cell.outputs} == {"stdout"}
    exported, live = ("".join(out.text for out in cell.outputs) for cell in notebook.cells[1:])
    left = ""
    for character in live:
        left = left[:-1] if character == "\b" else left + character
    assert "work:  50%" in live
    assert exported == left == "done\n"


def test_a_failure_cancels_the_tasks_still_waiting():
    started = []

    def task(number):
        started.append(number)
        time.sleep(0.05)
        raise KeyError(number)

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyError):
        map_tasks(task, range(500), "tasks", pool)
    assert len(started) < 500


def test_an_executor_must_be_one():
    with pytest.raises(TypeError, match="executor must be"):
        map_tasks(work, [], "tasks", 4)
