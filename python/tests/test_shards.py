"""Shards against one store with the same curves, on Dask's threads."""

import os
import pickle
import shutil
import uuid
from pathlib import Path

import dask.dataframe as dd
import fsspec
import geopandas as gpd
import jaywalk
import jaywalk.dask
import numpy as np
import pandas as pd
import pytest
from dask import delayed
from jaywalk.dask import _build, _folder, _index, _shard

GOLDEN = Path(__file__).parents[2] / "tests/golden"


def stored(shards):
    return {
        name: curve for path in shards.stores for name, curve in jaywalk.Store(path, read_only=True).items()
    }


@pytest.fixture(scope="module", params=[False, True], ids=["planar", "geographic"])
def both(request, tmp_path_factory, fleet):
    """A store, the same curves in shards, and the length of a step."""
    folder, geographic = tmp_path_factory.mktemp("both"), request.param
    # On the Earth, the edges are long enough to bend, and some cross the antimeridian.
    frame = fleet.assign(x=fleet.x / 200 + 179.5, y=fleet.y / 200 + 60) if geographic else fleet
    with jaywalk.Store(folder / "one") as store:
        store.add(frame, id="id", geographic=geographic)
        parts = dd.from_pandas(frame, npartitions=3)
        yield (
            store,
            jaywalk.dask.build(parts, folder / "many", id="id", geographic=geographic, shards=9),
            4000 if geographic else 10,
        )


@pytest.fixture
def small(tmp_path, tracks):
    return jaywalk.dask.build(tracks, tmp_path / "small [1]", shards=4)


@pytest.fixture
def opened(monkeypatch):
    names, plain = set(), _shard.Shard.open
    monkeypatch.setattr(_shard.Shard, "open", lambda shard: names.add(shard.name) or plain(shard))
    return names


def as_objects(frame):
    """Before pandas 3, Dask has another type for texts."""
    return frame.astype(dict.fromkeys({"name", "a", "b"} & set(frame), object))


def assert_alike(found, expected, eps=0.01):
    """The same rows in the same order, with bounds on the same distances."""
    assert as_objects(found).dtypes.to_dict() == as_objects(expected).dtypes.to_dict()
    for title in {"name", "a", "b"} & set(found):
        assert found[title].tolist() == expected[title].tolist()
    lower, upper = (
        np.maximum(found.lower.to_numpy(), expected.lower),
        np.minimum(found.upper.to_numpy(), expected.upper),
    )
    assert (lower <= upper * (1 + 1e-9) + 1e-5).all()
    assert (found.upper <= found.lower * (1 + eps + 1e-9) + 1e-5).all()


def test_they_hold_the_curves_of_one_store(both):
    store, shards, _ = both
    assert (stored(shards), len(shards), len(shards.stores)) == (dict(store), len(store), 9)
    assert (shards["t7"], shards.geographic) == (store["t7"], store.geographic)
    assert sorted(pickle.loads(pickle.dumps(shards)).names().compute()) == list(store)
    assert ("t7" in shards, "t7" in shards.filter(prefix="t8")) == (True, False)
    assert shards.check() == jaywalk.Report(len(store), 0, [])


@pytest.mark.parametrize("seed", range(3))
def test_searches_find_what_one_store_does(both, seed):
    store, shards, step = both
    whole = store[f"t{5 * seed}"]
    part, either = whole.subcurve(1.5, 5.25), {"either_direction": seed == 1}
    for method, query, options in [
        ("search", whole, {"within": 8 * step}),
        ("search", whole, {"nearest": 2 + 20 * seed, "eps": seed}),
        ("search", whole, {"nearest": 6, "cut": ["query", "stored"][seed % 2], "prefix": "t1"}),
        ("locate", part, {"within": 2 * step}),
        ("locate", part, {"nearest": 1 + 9 * seed, "eps": 0.5}),
        ("locate", part, {"nearest": 1, "curve": "t3"}),
    ]:
        found = getattr(shards, method)(query, **options, **either).compute()
        assert len(found)
        assert_alike(
            found, getattr(store, method)(query, **options, **either).to_pandas(), options.get("eps", 0.01)
        )
        assert found.lower.is_monotonic_increasing
    for method, options in [
        ("locate", {"all": True}),
        ("overlap", {"min_length": step}),
        ("overlap", {"min_length": step, "all": True}),
    ]:
        expected = getattr(store, method)(part, within=step, **options, **either).to_pandas()
        assert len(expected) > 1
        pd.testing.assert_frame_equal(
            as_objects(getattr(shards, method)(part, within=step, **options, **either).compute()),
            as_objects(expected),
            atol=1e-5,
        )
    assert set(shards.search(whole, within=8 * step, names_only=True).compute().name) == {
        one.name for one in store.search(whole, within=8 * step)
    }


def test_ties_across_shards_go_by_name(tmp_path):
    circle = {f"{(7 * k) % 24:02}": [[100 * np.cos(k), 100 * np.sin(k)], [0, 0]] for k in range(24)}
    shards = jaywalk.dask.build(circle, tmp_path, shards=6)
    assert shards.search([[0, 0]], nearest=5).compute().name.tolist() == sorted(circle)[:5]
    assert shards.search([[0, 0]], within=100).compute().name.tolist() == sorted(circle)


@pytest.mark.parametrize("either", [False, True])
def test_joins_find_what_one_store_does(both, either):
    store, shards, step = both
    some, others = store.filter(where={"line": 1}), shards.filter(where={"line": 1})
    assert len(others) == len(some)
    for options in {"within": 3 * step}, {"nearest": 3}:
        for one, many in ((store,), (shards,)), ((some,), (others,)), ((store, some), (shards, others)):
            expected = one[0].pairs(*one[1:], **options, either_direction=either).to_pandas()
            found = many[0].pairs(*many[1:], **options, either_direction=either).compute()
            order = ["a", "b"] if "within" in options else "a"
            assert len(found)
            assert_alike(
                *(
                    own.sort_values(order, kind="stable", ignore_index=True)
                    for own in (found, expected if either else expected.drop(columns="reversed"))
                )
            )


def test_shards_that_cannot_match_stay_closed(small, tracks, opened):
    for lazy in (
        small.search(tracks["2a"], within=5),
        small.search(tracks["2a"], nearest=3),
        small.locate(tracks["2a"][3:9], nearest=3),
        small.overlap(tracks["2a"], within=2),
    ):
        assert not opened
        assert (sorted(lazy.compute().name), len(opened) <= 2) == (["2a", "2b", "2c"], True)
        opened.clear()
    nothing = small.search([[9e3, 9e3]], within=5).compute()
    assert (list(nothing), len(nothing), opened) == (["name", "lower", "upper", "reversed"], 0, set())
    assert small.pairs(within=5).npartitions < 8


@pytest.mark.parametrize("harm", ["missing", "has changed", "damaged"])
def test_a_spoilt_shard_is_an_error(small, tracks, harm):
    path = Path(small.stores[1])
    with jaywalk.Store(path) as store:
        name = next(iter(store))
        if harm == "has changed":
            store.add({name: tracks[name] + 1e-9}, replace=True)
    if harm == "missing":
        shutil.rmtree(path)
    elif harm == "damaged":
        next(path.glob("*.pack")).unlink()
    for lazy in small.pairs(within=5), small.pairs(nearest=1), small.search(tracks[name], nearest=1):
        with pytest.raises(jaywalk.DamagedError, match=harm):
            lazy.compute()
    assert [path.name in problem.description for problem in small.check().problems] == [True]


def test_a_spoilt_index_is_an_error_and_the_stores_make_a_new_one(small, tracks, tmp_path):
    (file,) = Path(small.path).glob("index-*")
    sound = file.read_bytes()
    for content in [
        b"",
        sound[:-1],
        *(sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :] for at in range(0, len(sound), 97)),
    ]:
        file.write_bytes(content)
        with pytest.raises(jaywalk.DamagedError):
            jaywalk.dask.open(small.path)
    file.write_bytes(b'{"version": 2}\n' + _index._last_line(b'{"version": 2}\n'))
    with pytest.raises(jaywalk.StoreError, match="upgrade"):
        jaywalk.dask.open(small.path)
    file.unlink()
    with pytest.raises(jaywalk.InvalidError, match="other files"):
        jaywalk.dask.build(tracks, small.path)
    again = jaywalk.dask.build(small.stores, tmp_path / "again")
    assert stored(again) == jaywalk.curves(tracks)


def test_rows_keep_their_order_and_columns_their_meaning(tmp_path):
    rows = np.arange(60)
    frame = pd.DataFrame({"car": rows % 4, "trip": rows % 3, "x": np.cos(rows), "y": rows, 7: rows % 12})
    # Each changes in one curve only.
    frame = frame.assign(speed=1.0 * (rows == 50), note=np.where(rows == 31, "late", "fine")).set_index(
        "trip"
    )
    with pytest.warns(jaywalk.JaywalkWarning, match="note"):
        expected = jaywalk.curves(frame, id=["car", "trip"])
    parts = dd.from_map(lambda start: frame.iloc[start : start + 10], range(0, 60, 10))
    with pytest.warns(jaywalk.JaywalkWarning, match="note"):
        assert stored(jaywalk.dask.build(parts, tmp_path, id=["car", "trip"])) == expected


def test_columns_go_by_their_titles_and_the_index_counts(tmp_path):
    times = pd.to_datetime([4, 3, 2, 1], unit="s")
    frame = pd.DataFrame(
        {"id": [*"abab"], "x": [0, 1, 2, 3], "y": [9, 8, 7, 6], "_partitions": 5, "ts": times}
    )
    expected = jaywalk.curves(frame)
    for rank, whole in enumerate([frame, frame.set_index("ts"), frame.set_index(["id", "ts"])]):
        parts = dd.from_delayed(
            [delayed(whole.iloc[:2, ::-1]), delayed(whole.iloc[2:])], meta=whole[:0], verify_meta=False
        )
        assert stored(jaywalk.dask.build(parts, tmp_path / str(rank), id="id")) == expected
    with pytest.raises(jaywalk.InvalidError, match="differ in the column 'more'"):
        jaywalk.dask.build(
            dd.from_delayed([delayed(frame.assign(more=1))], meta=frame[:0], verify_meta=False),
            tmp_path / "more",
            id="id",
        )


def test_points_with_a_crs_stay_geographic(tmp_path):
    points = gpd.GeoDataFrame(
        {"id": [*"abab"]}, geometry=gpd.points_from_xy([1, 2, 3, 4], [50] * 4), crs=4326
    )
    parts = dd.from_delayed([delayed(points[:2]), delayed(points[2:])], meta=points[:0])
    assert stored(jaywalk.dask.build(parts, tmp_path, id="id")) == jaywalk.curves(points)


def test_trips_from_one_depot_are_divided_too(tmp_path):
    shards = jaywalk.dask.build({str(k): [[0, 0], [k, 1]] for k in range(40)}, tmp_path, shards=4)
    assert [len(jaywalk.Store(path, read_only=True)) for path in shards.stores] == [10] * 4


def test_files_get_the_names_that_one_store_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path, text in {
        "a/day.csv": "lon,lat\n1,2\n3,4\n",
        "b/day.csv": "x,y\n5,6\n7,8\n",
        "b/empty.gpx": "<gpx></gpx>",
        "b/trips.csv": "id,x,y\n1,0,0\n1,1,1\n2,5,5\n2,6,6\n",
    }.items():
        Path("rides", path).parent.mkdir(parents=True, exist_ok=True)
        Path("rides", path).write_text(text)
    with jaywalk.Store("one") as store, pytest.warns(jaywalk.JaywalkWarning, match="empty.gpx"):
        store.add_files("rides", prefix="may/")
    with pytest.warns(jaywalk.JaywalkWarning, match="empty.gpx"):
        shards = jaywalk.dask.build(["rides"], "many", prefix="may/")
    assert (stored(shards), len(shards), shards.geographic) == (dict(jaywalk.Store("one")), 4, True)
    Path("far.csv").write_text("id,x,y\n1,100,50\n1,101,50\n")
    with pytest.raises(jaywalk.DuplicateNameError, match="'1'"):
        jaywalk.dask.build(["rides/b/trips.csv", "far.csv"], "twice", id_column="id", shards=3)


def test_adding_is_all_or_nothing(small, tracks):
    before, reader = sorted(os.listdir(small.path)), jaywalk.dask.open(small.path)
    for curves, error in [
        ({"new": [[0, 0]], "2a": [[9, 9]]}, "two curves are named '2a'"),
        ({"new": [[0, 0, 0]]}, "planar in 3D"),
    ]:
        with pytest.raises(jaywalk.InvalidError, match=error):
            small.add(curves)
        assert [name for name in sorted(os.listdir(small.path)) if "unfinished" not in name] == before
    small.add({"2d": tracks["2a"]})
    assert (len(small.search(tracks["2a"], within=5)), len(reader.search(tracks["2a"], within=5))) == (4, 3)
    reader.add(tracks, prefix="again/")
    small.refresh()
    assert (len(small), len(os.listdir(small.path))) == (25, len(small.stores) + 1)


@pytest.mark.parametrize("step", ["_entries", "_require_unique"])
@pytest.mark.parametrize("rivals", [1, 2])
def test_of_two_changes_at_once_one_fails(small, monkeypatch, step, rivals):
    plain = getattr(_build, step)

    def late(*arguments):
        monkeypatch.undo()
        done = plain(*arguments) if step == "_require_unique" else None
        for rank in range(rivals):
            jaywalk.dask.open(small.path).add({f"rival{rank}": [[1, 1]]})
        return done if step == "_require_unique" else plain(*arguments)

    monkeypatch.setattr(_build, step, late)
    with pytest.raises(jaywalk.LockedError):
        small.add({"late": [[2, 2]]})
    small.refresh()
    assert (len(stored(small)), len(os.listdir(small.path))) == (12 + rivals, len(small.stores) + 1)


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_failed_build_does_not_open_and_can_be_run_again(tmp_path, tracks, monkeypatch, is_killed):
    monkeypatch.setattr(_build, "_require_unique", lambda *_: 1 / 0)
    if is_killed:
        monkeypatch.setattr(_build.Change, "clear_up", lambda _: None)
    with pytest.raises(ZeroDivisionError):
        jaywalk.dask.build(tracks, tmp_path, shards=3)
    assert len(list(tmp_path.glob("*.jw"))) == 3 * is_killed
    with pytest.raises(jaywalk.StoreError, match="not finished"):
        jaywalk.dask.open(tmp_path)
    monkeypatch.undo()
    assert (len(jaywalk.dask.build(tracks, tmp_path, shards=2)), len(os.listdir(tmp_path))) == (12, 3)


def test_shards_stay_for_an_index_that_arrives_late(small, monkeypatch):
    plain, late = _folder.Folder.publish, []

    def timed_out(folder, name, *rest):
        if not name.startswith("index"):
            return plain(folder, name, *rest)
        late.append((folder, name, *rest))
        raise TimeoutError

    monkeypatch.setattr(_folder.Folder, "publish", timed_out)
    with pytest.raises(TimeoutError):
        small.add({"late": [[2, 2]]})
    plain(*late[0])
    assert jaywalk.dask.open(small.path).check() == jaywalk.Report(13, 0, [])


def test_remote_shards_are_copied(small, tracks):
    files, url = fsspec.filesystem("memory"), f"memory://{uuid.uuid4()}"
    shards = jaywalk.dask.build(small, f"{url}/fleet", shards=3)
    files.pipe_file(f"{url}/extra.csv", b"x,y\n0,0\n1,1\n")
    shards.add_files(f"{url}/extra.csv")
    shards = jaywalk.dask.open(f"{url}/fleet/")
    assert (len(shards.pairs(within=5)), shards.check().intact_curves, len(files.ls(shards.path))) == (
        12,
        13,
        5,
    )
    assert shards["extra"] == jaywalk.Curve([[0, 0], [1, 1]])
    files.rm(shards.stores[0], recursive=True)
    with pytest.raises(jaywalk.DamagedError, match="missing"):
        shards.pairs(within=5).compute()


def test_mistakes_are_named_at_once(small, tmp_path, fleet):
    frame, new = dd.from_pandas(fleet, npartitions=2), tmp_path / "new"
    for call, error in [
        (lambda: small.search([[9e9, 0]], within=-1), "negative"),
        (lambda: small.search([[0, 0, 0]], nearest=1), "dimension"),
        (lambda: small.pairs(), "either"),
        (lambda: small.filter(bbox=[0, 1, 0, 0]), "bbox"),
        (lambda: small.filter(prefix="1").add({"a": [[0, 0]]}), "filtered"),
        (lambda: small["nobody"], "nobody"),
        (lambda: jaywalk.dask.build(frame, new), "needs `id`"),
        (lambda: jaywalk.dask.build(frame, new, id="bus"), "no column 'bus'"),
        (lambda: jaywalk.dask.build(frame, new, id="id", shards=0), "positive"),
        (lambda: jaywalk.dask.build(frame, small.path, id="id"), "already"),
        (lambda: jaywalk.dask.open(new), "missing or empty"),
        (lambda: jaywalk.dask.open(small.stores[0]), "single store"),
    ]:
        with pytest.raises(jaywalk.JaywalkError, match=error):
            call()
    empty = jaywalk.dask.build(frame[frame.x > 1e9], new, id="id")
    assert (len(empty), len(empty.pairs(nearest=1)), len(empty.search([[0]], nearest=1))) == (0, 0, 0)


def test_the_golden_collection_opens():
    shards = jaywalk.dask.open(GOLDEN / "shards")
    assert shards.check() == jaywalk.Report(4, 0, [])
    assert sorted(shards.pairs(within=120).compute()[["a", "b"]].to_numpy().tolist()) == [
        ["east", "east again"],
        ["west", "west again"],
    ]
    assert shards.search([[-3, 53], [-3.01, 53]], nearest=1).compute().name.tolist() == ["west"]
