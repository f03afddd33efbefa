"""The benchmark's check that a peer computes the same thing can pass, and can fail."""

import pytest

import patlib as pat
from benchmarks import peers, races


@pytest.mark.parametrize("graph", [None, peers.random_graph(1000, degree=2)])
def test_the_numpy_peer_agrees_only_with_its_own_alpha(graph):
    ours = pat.ensemble(pat.Model(5, 3), 1000, 1000, 20, graph=graph, seed=1).p[:, -1]
    for alpha, agrees in (3, True), (2.7, False):
        theirs = [peers.with_numpy(5, alpha, 1000, 20, seed, graph) for seed in range(40)]
        assert (races.errors_apart(theirs, ours) < races.MOST_ERRORS) == agrees
