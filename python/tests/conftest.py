import jaywalk
import numpy as np
import pandas as pd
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


@pytest.fixture(scope="session")
def fleet():
    """The points of 120 trips, in no order. Many follow one road, some backwards, and some are the same to the last bit."""
    rng = np.random.default_rng(2)
    roads = [
        rng.normal(2, 10, (rng.integers(8, 16), 2)).cumsum(axis=0) + rng.uniform(0, 150, 2) for _ in range(20)
    ]
    trips = []
    for rank in range(120):
        points = roads[rank % 20] + rng.normal(0, [0, 0, 0.5, 3, 8, 8][rank // 20], roads[rank % 20].shape)
        x, y = (points[::-1] if rank % 7 == 6 else points).T
        time = pd.date_range("2024-05-01", periods=len(x), freq="min")
        trips.append(
            pd.DataFrame({"id": f"t{rank}", "x": x, "y": y, "time": time, "speed": x % 5, "line": rank % 3})
        )
    return pd.concat(trips).sample(frac=1, random_state=1, ignore_index=True)
