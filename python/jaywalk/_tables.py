"""Curves as the frames of pandas and GeoPandas."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._collection import curves as by_name
from ._curve import Curve
from ._errors import InvalidError, require
from ._types import Curves, Floats

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


def _of_one_space(curves: Curves) -> tuple[dict[str, Curve], bool, int]:
    found = by_name(curves)
    spaces = {(curve.geographic, curve.dimension) for curve in found.values()} or {(False, 2)}
    if len(spaces) > 1:
        raise InvalidError("the curves differ in their dimension or kind of coordinates")
    return found, *spaces.pop()


def _put(columns: dict[str, Any], title: str, cells: object) -> None:
    """A title that is taken, or would be read as another, gets a suffix."""
    while title in columns or title in ("z", "time"):
        title += "_value"
    columns[title] = cells


def _add_properties(columns: dict[str, Any], curves: dict[str, Curve], repeats: list[int] | int) -> None:
    import pandas as pd

    properties = [curve.properties for curve in curves.values()]
    for key in dict.fromkeys(key for own in properties for key in own):
        cells = [own.get(key) for own in properties]
        # Beside a missing one, pandas would round whole numbers to floats.
        is_delicate = any(isinstance(cell, int) and abs(cell) > 2**53 for cell in cells)
        series: Any = pd.Series(cells, dtype=object if is_delicate else None)
        _put(columns, key, series.repeat(repeats).reset_index(drop=True))


def to_pandas(curves: Curves) -> pd.DataFrame:
    """A row for each vertex of one or more curves: `curve`, the coordinates, `time` in UTC, the values and the properties."""
    require("pandas", "to_pandas")
    import pandas as pd

    found, geographic, dimension = _of_one_space(curves)
    each, sizes = found.values(), [len(curve) for curve in found.values()]
    axes = ["x", "y", "z"][:dimension] if dimension in (2, 3) else [f"x{k + 1}" for k in range(dimension)]
    points = np.concatenate([np.empty((0, dimension)), *(curve.points for curve in each)])
    columns: dict[str, Any] = {"curve": pd.Index(found, dtype=str).repeat(sizes)}
    columns.update(zip(["longitude", "latitude"] if geographic else axes, points.T, strict=True))
    if any(curve.times is not None for curve in each):
        times = [
            np.full(len(curve), "NaT", "datetime64[us]") if curve.times is None else curve.times
            for curve in each
        ]
        columns["time"] = pd.DatetimeIndex(np.concatenate(times)).tz_localize("UTC")
    for title in sorted({title for curve in each for title in curve.values}):
        _put(
            columns,
            title,
            np.concatenate([curve.values.get(title, np.full(len(curve), np.nan)) for curve in each]),
        )
    _add_properties(columns, found, sizes)
    return pd.DataFrame(columns)


def _with_heights(curve: Curve) -> Floats:
    heights = curve.values.get("elevation")
    if curve.dimension != 2 or heights is None or np.isnan(heights).any():
        return curve.points
    return np.column_stack([curve.points, heights])


def to_geopandas(curves: Curves, *, crs: Any = None) -> gpd.GeoDataFrame:
    """A row for each curve: its name as `curve`, its line with any `elevation`, and its properties. `to_pandas` has the rest.

    A store does not know the `crs` of planar curves; that of geographic ones is WGS84.
    """
    require("geopandas", "to_geopandas")
    import geopandas as gpd
    import shapely

    found, geographic, dimension = _of_one_space(curves)
    if dimension not in (2, 3):
        raise InvalidError(f"a geometry has 2 or 3 dimensions, not {dimension}")
    lines = [_with_heights(curve) for curve in found.values()]
    shapes = [shapely.LineString(line) if len(line) > 1 else shapely.Point(line[0]) for line in lines]
    columns: dict[str, Any] = {
        "curve": list(found),
        "geometry": gpd.GeoSeries(shapes, crs=4326 if geographic else crs),
    }
    _add_properties(columns, found, 1)
    frame = gpd.GeoDataFrame(columns)
    return frame.to_crs(crs) if geographic and crs is not None else frame
