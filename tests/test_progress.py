import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from patlib import _progress
from patlib._parallel import map_tasks


@pytest.fixture(autouse=True)
def bars_allowed(monkeypatch):
    monkeypatch.delenv("PATLIB_PROGRESS", raising=False)


def work(label):
    with _progress.progress(2, label) as report:
        report(1)
    return label


def test_quick_work_shows_no_bar(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "DELAY", 3600)
    work("quick")
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("threads", [False, True])
def test_long_work_shows_only_its_outermost_bar(monkeypatch, capsys, threads):
    monkeypatch.setattr(_progress, "DELAY", -1)
    with ThreadPoolExecutor(2) as pool:
        results = map_tasks(work, [("one",), ("two",)], pool if threads else None, "outer")
    shown = capsys.readouterr().err
    assert results == ["one", "two"] and "outer" in shown and "one" not in shown


def test_the_environment_can_turn_bars_off(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "DELAY", -1)
    monkeypatch.setenv("PATLIB_PROGRESS", "0")
    work("hidden")
    assert capsys.readouterr().err == ""


def test_a_failure_cancels_the_tasks_still_waiting():
    started = []

    def task(number):
        started.append(number)
        time.sleep(0.05)
        raise KeyError(number)

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyError):
        map_tasks(task, [(number,) for number in range(500)], pool, "tasks")
    assert len(started) < 500


def test_an_executor_must_be_one():
    with pytest.raises(TypeError, match="executor must be"):
        map_tasks(work, [], 4, "tasks")
