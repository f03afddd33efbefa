"""What "Networks" says in words, checked against the chapter's own cells."""

from pathlib import Path

import jupytext
import numpy as np
import pytest
from scipy.stats import sem

import patlib as pat


@pytest.fixture(scope="module")
def cells():
    """The chapter's variables as they stand after each code cell."""
    import matplotlib.pyplot as plt

    names, after = {}, []
    with plt.rc_context():
        for cell in jupytext.read(Path(__file__).parents[2] / "book" / "networks.md").cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
                after.append((cell.source, dict(names)))
    return lambda text: next(names for source, names in after if text in source)


def test_the_karate_club(cells):
    first = cells("dispute = ")
    assert first["run"].final.peaks == (0, 4) and not first["run"].p[-1, 1:-1].any()
    assert first["run"].agents[-1, [0, 33]].tolist() == [0, 4]
    options = {"graph": first["club"], "agents": first["dispute"], "steps": 1000, "seed": 1}
    assert pat.simulate(pat.Model(4, 0), **options).final.variance == 0
    many = cells("by_majority")
    assert round(many["right"].mean(), 2) == 0.58 and many["by_majority"].sum() >= 31
    hubs = cells("hubs = ")
    share = hubs["degree"] @ hubs["hubs"] / hubs["degree"].sum()
    assert hubs["hubs"].sum() == 5 and round(share, 1) == 0.4
    assert abs(hubs["wins"].mean() - share) < 3 * sem(hubs["wins"])
    leaders = cells("leans_for")
    assert np.isinf(leaders["runs"].frozen_at).all()
    assert (leaders["leans_for"] == leaders["joined_instructor"]).sum() >= 31


def test_the_thresholds(cells):
    names = cells("def crossing")
    early, late = (
        {
            k: np.interp(0.55, v[:, :, row].mean(axis=0), names["alphas"])
            for k, v in names["bc"].items()
        }
        for row in (1, 4)
    )
    for crossing in (early, late):
        assert crossing["complete"] == pytest.approx(1.7, abs=0.06)
        for name in ("random", "scale-free", "two communities"):
            assert crossing[name] == pytest.approx(1, abs=0.15)
            assert crossing[name] == pytest.approx(crossing["random"], abs=0.1)
    assert 0.5 < late["lattice"] / early["lattice"] < 0.65
    assert early["small-world"] > late["small-world"] == 0
    assert round(pat.Distribution([1] * 6).bimodality, 2) == 0.58


def test_common_origins_without_homophily(cells):
    names = cells("def rho")
    assert 0 < names["late"].mean() - 1 / 11 < 0.01
    peaks = {name: runs.average.final.peaks for name, runs in names["plain"].items()}
    assert len(peaks["random"]) == len(peaks["lattice"]) == 1 and {0, 5} <= set(peaks["ring"])
    first, second = np.diff(names["rho"](names["plain"]["lattice"]).mean(axis=0)[[5, 50, 500]])
    assert second == pytest.approx(first, rel=0.25)


@pytest.mark.parametrize("M, k", [(2, 3), (3, 6)])
def test_the_formula_for_the_tree_at_other_sizes(M, k):
    import networkx as nx

    model, graph = pat.Model(M, 0), nx.random_regular_graph(k, 20_000, seed=1)
    runs = pat.ensemble(model, 4, graph=graph, steps=40 * M, update="asynchronous", seed=1)
    doubt = runs.p[:, -10 * M :] @ (model.a * (1 - model.a))
    assert 1 - doubt.mean() / (0.25 * (1 - 1 / M)) == pytest.approx(1 / (1 + M * (k - 2)), abs=0.01)


def test_a_gap_closes_more_slowly_than_the_estimate(cells):
    graph = cells("def two_communities")["two_communities"](1024, 1, 16)
    options = {"agents": np.repeat([1, 4], 512), "keep_agents": True, "record_every": 500}
    runs = pat.ensemble(pat.Model(5, 0), 40, graph=graph, steps=500, seed=1, **options)
    gap = runs.agents[:, -1] @ np.repeat([-1, 1], 512) / (5 * 512)
    assert 0.6 * np.exp(-500 * 32 / (5 * 2048)) + 3 * sem(gap) < gap.mean() < 0.4
