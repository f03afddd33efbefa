"""Put widgets on a page of their own."""

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

import patlib as pat


@pytest.fixture(autouse=True)
def in_a_notebook(monkeypatch):
    monkeypatch.delenv("PATLIB_STATIC", raising=False)


@pytest.fixture
def show(visit, tmp_path):
    """Open a widget, or some HTML, from a file. The page must stay free of errors and requests."""
    visits = []

    def open_page(content, **options):
        path = tmp_path / f"{len(visits)}.html"
        path.write_text(content if isinstance(content, str) else content.to_html(), "utf-8")
        visits.append(visit(path, **options))
        root = visits[-1].page.locator(".pat-widget")
        if options.get("java_script_enabled", True):
            expect(visits[-1].page.locator(".pat-widget:not([data-ready])")).to_have_count(0)
        return root

    yield open_page
    assert [problem for seen in visits for problem in seen.errors + seen.outside] == []


@pytest.fixture(scope="session")
def diagram():
    return pat.phase_diagram(M=[8, 2, 3, 4, 5, 6, 7], alpha=np.linspace(0, 6, 13))


@pytest.fixture(scope="session")
def club():
    """A graph, and two runs on it that differ in M and in their times."""
    graph = nx.karate_club_graph()
    options = {"graph": graph, "keep_agents": True, "seed": 1}
    return graph, {
        "α = 3": pat.simulate(pat.Model(5, 3), steps=40, **options),
        "M = 3": pat.simulate(pat.Model(3, 0), steps=60, record_every=2, **options),
    }


@pytest.fixture(scope="session")
def one_of_each(diagram, club):
    def view(M=5, alpha=3.0):
        return pat.stationary(pat.Model(M, alpha))

    return [
        pat.explore(view, M=[3, 5, 12], alpha=(0, 6, 1.5)).precompute(),
        pat.widgets.Crowd(seed=1),
        pat.widgets.Encounter(seed=1),
        pat.widgets.PhaseMap(diagram),
        pat.widgets.Network(*club),
    ]
