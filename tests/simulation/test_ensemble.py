"""Seeds, executors and the Ensemble itself."""

import pickle
import sys
from threading import Barrier, Event

import networkx as nx
import numpy as np
import pytest

import patlib as pat
from patlib._running import progress
from patlib.simulation import _plan, _run
from tests.processes import workers
from tests.simulation.engines import every_engine, every_update, well_mixed

MODEL = pat.Model(M=3, alpha=1)


def same(one, other):
    return all(
        np.array_equal(getattr(one, x), getattr(other, x)) for x in ("p", "agents", "frozen_at")
    )


@pytest.mark.slow
@every_update
@every_engine
def test_a_seed_gives_one_result_however_the_work_is_cut_up(engine, update, monkeypatch):
    options = well_mixed(engine, 12) | {"steps": 60, "update": update, "seed": 5}
    wanted = pat.ensemble(MODEL, 20, **options)
    assert 0 < np.isfinite(wanted.frozen_at).sum() < 20

    sparse = pat.ensemble(MODEL, 20, record_every=7, **options)
    assert (sparse.p == wanted.p[:, sparse.t.astype(int)]).all()
    assert (sparse.frozen_at == wanted.frozen_at).all()
    assert same(pat.ensemble(MODEL, 3, **options), wanted[:3])
    assert (pat.simulate(MODEL, **options).p == wanted.p[0]).all()
    assert (pat.simulate(MODEL, **options | {"steps": 9}).p == wanted.p[0, :10]).all()
    for cores, chunk in (1, 1), (3, 37):
        monkeypatch.setattr(_run, "cores", lambda cores=cores: cores)
        monkeypatch.setattr(_run, "CHUNK", chunk)
        assert same(pat.ensemble(MODEL, 20, **options), wanted)


def test_kinds_of_seed():
    def run(seed):
        return pat.simulate(MODEL, 1000, 5, seed=seed).p.tobytes()

    sequence, generator = np.random.SeedSequence(3), np.random.default_rng(3)
    assert run(3) == run(sequence) == run(sequence) == run(generator)
    assert len({run(3), run(4), run(generator), run(None), run(None), run(2**200)}) == 6


def test_replicas_are_independent_within_and_between_seeds():
    a, b = (pat.ensemble(MODEL, 20_000, 1e9, 2, seed=seed).mean[:, -1] for seed in (1, 2))
    correlations = np.corrcoef([a[1:], a[:-1], b[1:], b[:-1]])[np.triu_indices(4, 1)]
    assert abs(correlations).max() < 4 / np.sqrt(len(a))


def test_an_ensemble_uses_every_core(monkeypatch):
    work, everyone = _run._work, Barrier(3, timeout=60)

    def meet_then_work(*task):
        everyone.wait()
        work(*task)

    monkeypatch.setattr(_run, "cores", lambda: 3)
    monkeypatch.setattr(_run, "_work", meet_then_work)
    assert len(pat.ensemble(MODEL, 3, n=10)) == 3 and not everyone.broken


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    with workers(request.param) as pool:
        yield pool.get_executor() if request.param == "dask" else pool


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"n": 50}, {"graph": nx.path_graph("abcde"), "keep_agents": True}]
)
def test_an_executor_changes_no_ensemble(executor, options, monkeypatch):
    model = pat.Model(M=4, homophily=lambda d: d < 0.6)
    there = pat.ensemble(model, 70, seed=1, executor=executor, **options)
    monkeypatch.setattr(_run, "cores", lambda: 1)
    assert same(there, pat.ensemble(model, 70, seed=1, **options))


def test_an_executor_changes_no_phase_diagram(executor):
    grid = {"M": range(2, 8), "alpha": np.linspace(0, 5, 6)}
    here, there = pat.phase_diagram(**grid), pat.phase_diagram(**grid, executor=executor)
    assert all((a == b).all() for a, b in zip(here.p, there.p, strict=True))


@pytest.mark.parametrize("replicas", [1, 4])
def test_only_long_work_shows_a_bar(replicas, monkeypatch, capsys):
    monkeypatch.delenv("PATLIB_PROGRESS", raising=False)
    monkeypatch.setattr(progress, "_screen", lambda: sys.stderr)
    for delay, shown in (1e9, False), (-1, True):
        monkeypatch.setattr(progress, "DELAY", delay)
        pat.ensemble(MODEL, replicas, n=10)
        assert ("simulation" in capsys.readouterr().err) == shown


@pytest.mark.parametrize("replicas", [1, 4])
def test_the_bar_shows_while_a_kernel_compiles(replicas, monkeypatch):
    """The first call of this kernel, like a compilation, goes on until a bar is drawn."""
    drawn, engine = Event(), _plan.Plan.engine

    def slow_to_start(plan):
        kernel, population = engine(plan)

        def waits(*arguments):
            assert drawn.wait(timeout=10), "no bar appeared"
            kernel(*arguments)

        return waits, population

    monkeypatch.delenv("PATLIB_PROGRESS", raising=False)
    monkeypatch.setattr(progress, "_screen", lambda: sys.stderr)
    monkeypatch.setattr(progress, "DELAY", -1)
    monkeypatch.setattr(_plan.Plan, "engine", slow_to_start)
    monkeypatch.setattr("tqdm.tqdm.display", lambda *_, **__: drawn.set())
    assert len(pat.ensemble(MODEL, replicas, n=10)) == replicas


@pytest.fixture
def runs():
    return pat.ensemble(MODEL, 6, graph=nx.path_graph("abcd"), steps=4, keep_agents=True, seed=1)


def test_an_ensemble_is_a_list_of_trajectories(runs):
    assert runs.p.shape == (6, 5, 4) and runs.agents.shape == (6, 5, 4)
    for statistic in ("p", "agents", "mean", "variance", "bimodality"):
        np.testing.assert_allclose(
            [getattr(run, statistic) for run in runs], getattr(runs, statistic)
        )
    assert isinstance(runs[-1], pat.Trajectory) and runs[np.int64(2)].nodes == tuple("abcd")
    assert same(runs[::2], runs[[0, 2, 4]]) and same(runs[::2], runs[np.arange(6) % 2 == 0])
    with pytest.raises(IndexError):
        runs[6]
    with pytest.raises(TypeError, match="index its .p"):
        runs[0, 1]


def test_an_ensemble_prints_pickles_and_tabulates(runs):
    frozen = np.isfinite(runs.frozen_at).sum()
    assert repr(runs) == f"Ensemble(M=3, 6 replicas, 5 times from 0 to 4, {frozen} frozen)"
    assert same(pickle.loads(pickle.dumps(runs)), runs)
    assert runs.to_frame().loc[3].equals(runs[3].to_frame())


@pytest.mark.slow
@pytest.mark.parametrize("fold", [False, True])
def test_the_plot_has_the_average_in_a_band(runs, fold):
    ax = runs.plot(fold=fold)
    share = runs.p[..., 0] + fold * runs.p[..., 3]
    assert len(ax.lines) == len(ax.collections) == (2 if fold else 4)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), share.mean(axis=0))
    band = ax.collections[0].get_paths()[0].vertices
    assert band[:, 1].max() == pytest.approx(np.quantile(share, 0.9, axis=0).max())


@pytest.mark.parametrize(
    "use",
    [
        lambda runs: runs.summary(),
        lambda runs: runs.average,
        lambda runs: runs.plot(),
        lambda runs: runs["a"],
        lambda runs: pat.ensemble(runs.model, after=runs),
    ],
)
def test_a_mask_that_picks_no_replica_is_named(use):
    runs = pat.ensemble(pat.Mixture(a=(0.5, MODEL), b=(0.5, MODEL)), 3, 100, 2, seed=1)
    none = runs[np.isfinite(runs.frozen_at)]
    assert len(none) == len(none.to_frame()) == 0
    with pytest.raises(ValueError, match="no replicas"):
        use(none)
