"""The benchmark's check that a peer computes the same thing can pass, and can fail."""

import pytest

import patlib as pat
from benchmarks import peers, races

SPARSE = peers.random_graph(1000, degree=2)


@pytest.mark.parametrize(
    "graph, peers_graph, peers_alpha, agrees",
    [(None, None, 3, True), (None, None, 2.7, False), (SPARSE, SPARSE, 3, True)]
    + [(SPARSE, None, 3, False)],
)
def test_the_numpy_peer_agrees_only_on_the_same_job(graph, peers_graph, peers_alpha, agrees):
    ours = pat.ensemble(pat.Model(5, 3), 1000, 1000, 20, graph=graph, seed=1).p[:, -1]
    theirs = [peers.with_numpy(5, peers_alpha, 1000, 20, seed, peers_graph) for seed in range(40)]
    assert (races.errors_apart(theirs, ours) < races.MOST_ERRORS) == agrees
