"""pandas and GeoPandas, in and out."""

import geopandas as gpd
import jaywalk
import numpy as np
import pandas as pd
import pytest
import shapely


@pytest.fixture
def fixes():
    """Two trips, whose rows are interleaved and newest first."""
    return pd.DataFrame(
        {
            "trip_id": [7, 3] * 3,
            "Lat": [52.52, 48.12, 52.51, 48.11, 52.50, 48.10],
            "Lng": [13.4, 11.5] * 3,
            "timestamp": pd.date_range("2024-05-01 12:00", periods=6, freq="-1min", tz="Europe/Berlin"),
            "speed": pd.array([1, 2, None, 4, 5, 6], "Int64"),
            "line": ["A", "B"] * 3,
        }
    )


def test_a_frame_of_points(fixes):
    found = jaywalk.curves(fixes)
    assert list(found) == ["7", "3"]
    trip = found["7"]
    assert (trip.geographic, trip.points[:, 1].tolist(), trip.properties) == (
        True,
        [52.50, 52.51, 52.52],
        {"line": "A"},
    )
    assert trip.times[-1] == np.datetime64("2024-05-01T10:00")
    assert np.array_equal(trip.values["speed"], [5, np.nan, 1], equal_nan=True)
    as_points = gpd.GeoDataFrame(
        fixes.drop(columns=["Lat", "Lng"]), geometry=gpd.points_from_xy(fixes.Lng, fixes.Lat), crs=4326
    )
    for same in [
        as_points,
        fixes.sample(frac=1, random_state=1),
        fixes.set_index(["trip_id", "timestamp"]),
        fixes.astype({"timestamp": str, "trip_id": "category"}),
        fixes.convert_dtypes(dtype_backend="pyarrow"),
        jaywalk.to_pandas(found),
    ]:
        assert jaywalk.curves(same) == found
    assert jaywalk.distance(fixes[fixes.trip_id == 7], trip.points).upper < 1e-3
    assert jaywalk.pdist(fixes).shape == (1,)


def test_columns_can_be_named(fixes):
    odd = fixes.set_axis(["k", "b", "a", "t", "v", "w"], axis=1)
    with pytest.raises(ValueError, match="`x` and `y`"):
        jaywalk.curves(odd)
    found = jaywalk.curves(odd, id=["w", "k"], x="a", y="b", time=None, order="t", values=[])
    assert list(found) == ["A/7", "B/3"]
    assert (found["B/3"].geographic, found["B/3"].times, found["B/3"].values, found["B/3"].points[0, 1]) == (
        False,
        None,
        {},
        48.1,
    )
    whole = jaywalk.curves(fixes, id=None, order=None, values=["speed"], name="all")["all"]
    assert whole.points[:, 1].tolist() == fixes.Lat.tolist()


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"Lat": [1, 2, None, 4, 5, 6]}, {}, "row 2 has no position"),
        ({"Lat": [1, 2, 91, 4, 5, 6]}, {}, "curve '7': .* latitude"),
        ({"Lat": list("abcdef")}, {}, "'Lat'"),
        ({"trip_id": [7, 7, 7, None, 3, 3]}, {}, "row 3 has no id"),
        ({"vehicle": [1, 1, 1, 2, 2, 2]}, {}, r"id=\['vehicle', 'trip_id'\]"),
        ({"timestamp": ["noon"] * 6}, {}, "noon"),
        ({"received": pd.date_range("2024", periods=6)}, {}, "could be `time`"),
        ({"longitude": 0.0}, {}, "could be `x`"),
        ({}, {"id": "trip"}, "no column 'trip'"),
        ({}, {"x": "Lat", "y": "Lng"}, "`x` is the longitude"),
    ],
)
def test_nothing_is_guessed(fixes, change, options, cause):
    with pytest.raises(ValueError, match=cause):
        jaywalk.curves(fixes.assign(**change), **options)


def test_nothing_is_dropped_silently(fixes):
    with pytest.warns(jaywalk.JaywalkWarning, match="'note'"):
        jaywalk.curves(fixes.assign(note=list("abcdef")))
    fixes.loc[2, "timestamp"] = pd.NaT
    with pytest.warns(jaywalk.JaywalkWarning, match="stay in their order in 1"):
        found = jaywalk.curves(fixes)
    assert (found["7"].points[0, 1], found["3"].points[0, 1]) == (52.52, 48.10)


def test_a_frame_of_lines(tmp_path):
    line = shapely.LineString([[13.4, 52.5, 30], [13.5, 52.5, 40]])
    shapes = [line, shapely.MultiLineString([line, line]), None]
    frame = gpd.GeoDataFrame({"lanes": [1, 2, 3]}, geometry=shapes, index=["a", "b", "c"], crs=4326)
    with jaywalk.Store(tmp_path / "roads") as store:
        with pytest.warns(jaywalk.JaywalkWarning, match="skipped: 1"):
            store.add(frame)
        assert list(store) == ["a", "b-1", "b-2"]
        assert (store["a"].values["elevation"].tolist(), store["b-2"].properties) == ([30, 40], {"lanes": 2})
        projected = frame[:1].to_crs(25833)
        assert not jaywalk.Curve(projected).geographic
        assert store["a"].distance(jaywalk.Curve(projected.geometry, geographic=True)).upper < 0.01
        with pytest.raises(ValueError, match="CRS"):
            store.search(projected, nearest=1)
        with pytest.warns(jaywalk.JaywalkWarning, match="Mercator"):
            jaywalk.curves(frame[:1].to_crs(3857))

        out = store.to_geopandas()
        out.to_parquet(tmp_path / "roads.parquet")
        out.to_file(tmp_path / "roads.gpkg")
        out.to_file(tmp_path / "roads.shp")
        for back in (
            gpd.read_parquet(tmp_path / "roads.parquet"),
            *map(gpd.read_file, [tmp_path / "roads.gpkg", tmp_path / "roads.shp"]),
        ):
            curve = jaywalk.curves(back)["b-2"]
            assert (curve.geographic, curve.points.tolist(), curve.properties) == (
                True,
                [[13.4, 52.5], [13.5, 52.5]],
                {"lanes": 2},
            )


def test_an_empty_store_has_empty_frames(tmp_path):
    with jaywalk.Store(tmp_path) as store:
        store.add(pd.DataFrame({"x": [], "y": []}))
        assert (
            len(store.to_pandas()),
            len(store.to_geopandas()),
            len(store.pairs(within=1).to_sparse().data),
        ) == (0, 0, 0)


def test_unusual_frames(fixes):
    found = jaywalk.curves(fixes)
    arrow = fixes.astype({"timestamp": str}).convert_dtypes(dtype_backend="pyarrow")
    assert jaywalk.curves(arrow) == found
    assert list(jaywalk.curves(fixes.assign(trip_id=[1.1, 1.2] * 3), values="speed")) == ["1.1", "1.2"]
    assert list(jaywalk.curves(fixes.groupby("line"))) == ["A", "B"]
    assert jaywalk.Curve(pd.DataFrame({"x": [1, 2], "y": 0, "time": [9, 8]})).points[:, 0].tolist() == [2, 1]
    assert jaywalk.Curve(pd.DataFrame(np.eye(3))).dimension == 3
    with pytest.raises(ValueError, match="`name`"):
        jaywalk.curves(fixes, name="ignored")


def test_round_trips():
    given = {
        "a": jaywalk.Curve([[0, 0]], properties={"serial": 2**60 + 1}),
        "b": jaywalk.Curve([[1, 1]]),
    }
    assert jaywalk.curves(jaywalk.to_pandas(given)) == given
    assert jaywalk.curves(jaywalk.to_geopandas(given)) == given
    climb = jaywalk.Curve(shapely.LineString([[0, 0, 1], [1, 1, 5]]))
    assert jaywalk.Curve(jaywalk.to_geopandas(climb)) == climb
    assert jaywalk.curves(jaywalk.to_geopandas(climb).__geo_interface__)["0"].values.keys() == {"elevation"}
    assert (
        jaywalk.Curve(jaywalk.to_pandas(jaywalk.Curve([[0, 0], [1, 1]], values={"z": [1, 2]}))).dimension == 2
    )


def test_a_crs_is_never_passed_over():
    lines = gpd.GeoSeries([shapely.LineString([[0, y], [1, y]]) for y in (51, 52)], crs=4326)
    assert jaywalk.pdist(lines.values) == jaywalk.pdist(lines) > 111e3
    assert jaywalk.cdist([[[0, 51], [1, 51]]], lines)[0, 0] < 1e-3
    for measure in jaywalk.cdist, jaywalk.distance:
        with pytest.raises(ValueError, match="to_crs"):
            measure(lines[:1].to_crs(32630), lines[:1].to_crs(32631))
    with pytest.raises(ValueError, match="not one line"):
        jaywalk.pdist(gpd.GeoSeries([lines[0], shapely.MultiLineString(list(lines))]))


def test_a_frame_gives_what_its_file_does(tmp_path):
    frame = pd.DataFrame(
        {"shape_id": "a", "x": [3, 1, 2], "y": 0, "shape_pt_sequence": [30, 10, 20], "altitude": 5.5}
    )
    frame.to_csv(tmp_path / "shapes.csv", index=False)
    for options, xs in ({}, [1, 2, 3]), ({"order": None}, [3, 1, 2]):
        for found in (
            jaywalk.curves(frame, **options),
            jaywalk.read(tmp_path / "shapes.csv", columns=[2, 3], **options),
        ):
            assert (found["a"].points[:, 0].tolist(), found["a"].values["elevation"].tolist()) == (
                xs,
                [5.5] * 3,
            )
    assert list(jaywalk.read(tmp_path / "shapes.csv", id_column=None)) == ["shapes"]
