import jaywalk
import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def tracks(rng):
    """Three recordings each of four roads, by name."""
    roads = [rng.normal(3, 5, (rng.integers(20, 40), 2)).cumsum(axis=0) + 500 * rank for rank in range(4)]
    return {
        f"{rank}{copy}": road + rng.normal(0, 0.3, road.shape)
        for rank, road in enumerate(roads)
        for copy in "abc"
    }


@pytest.fixture
def store(tmp_path, tracks):
    with jaywalk.Store(tmp_path / "tracks.jw") as store:
        store.add(tracks)
        yield store
