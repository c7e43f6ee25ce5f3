"""All pairs, as SciPy and scikit-learn take them."""

import itertools
import pickle

import jaywalk
import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform
from sklearn.cluster import DBSCAN


def test_pdist_and_cdist_are_in_scipys_order(store, tracks):
    curves = list(tracks.values())
    exact = [jaywalk.distance(a, b, eps=0).upper for a, b in itertools.combinations(curves, 2)]
    assert jaywalk.pdist(curves, eps=0) == pytest.approx(exact)
    assert np.array_equal(jaywalk.pdist(tracks, threads=1), jaywalk.pdist(store, threads=3))
    assert jaywalk.cdist(curves[:5], curves, eps=0) == pytest.approx(squareform(exact)[:5])
    assert np.array_equal(store.matrix(), squareform(jaywalk.pdist(store)))
    assert store.filter(prefix="1").matrix(store).to_pandas().loc["1b", "1b"] == 0
    groups = fcluster(linkage(jaywalk.pdist(curves)), 5, "distance").reshape(4, 3)
    assert sorted(map(set, groups), key=min) == [{1}, {2}, {3}, {4}]


def test_odd_collections():
    assert [jaywalk.pdist(np.zeros((count, 3, 2))).shape for count in range(4)] == [(0,), (0,), (1,), (3,)]
    assert jaywalk.cdist([], [[[0, 0]]]).shape == (0, 1)
    assert jaywalk.pdist([[[0], [1]], [[1], [0]]], either_direction=True).tolist() == [0]
    with pytest.raises(ValueError, match="dimension"):
        jaywalk.pdist([[[0, 0]], [[0, 0, 0]]])
    with pytest.raises(ValueError, match="curve 1: "):
        jaywalk.pdist([[[0, 0]], [[0, np.inf]]])
    with pytest.raises(ValueError, match="memory"):
        jaywalk.cdist(*[[jaywalk.Curve([[0, 0]])] * 500_000] * 2)


def test_pairs(store, tracks):
    pairs = pickle.loads(pickle.dumps(store.pairs(within=5)))
    assert {(pair.a, pair.b) for pair in pairs} == {
        (a, b) for a, b in itertools.combinations(tracks, 2) if a[0] == b[0]
    }
    assert repr(pairs).startswith("<Pairs: 12 among 12 curves")
    frame, sparse = pairs.to_pandas().set_index(["a", "b"]), pairs.to_sparse()
    assert sparse[3, 4] == sparse[4, 3] == frame.loc[("1a", "1b"), "upper"]
    assert len(store.pairs(within=5, names_only=True)) == 12
    assert store.pairs(within=0).to_pandas().shape == (0, 5)
    nearest = store.filter(prefix="2").pairs(store.filter(prefix="3"), nearest=2)
    assert (nearest.a.tolist(), nearest.to_sparse().shape) == ([0, 0, 1, 1, 2, 2], (3, 3))
    routes = store.routes(within=5, plot=True)
    assert [route.members for route in routes] == [[f"{rank}{copy}" for copy in "abc"] for rank in range(4)]
    assert routes.to_pandas().set_index("curve").loc["2c", "route"] == "2a"


def test_dbscan_keeps_identical_tracks_together(tracks):
    # Over ten, so that their order is not that of their numbers as names.
    curves = [tracks["0a"]] * 9 + [tracks["1a"]] + [tracks["2a"]] * 3
    sparse = jaywalk.pairs(curves, within=1).to_sparse()
    labels = DBSCAN(eps=1, min_samples=3, metric="precomputed").fit_predict(sparse)
    assert labels.tolist() == [0] * 9 + [-1] + [1] * 3
