"""A curve, and the questions about it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _convert, _frames, _native
from ._errors import InvalidError
from ._reports import IndexInfo
from ._results import Cleaned, Distance, Plot, Shortcut, Simplified, drawn, matched
from ._types import CurveLike, Cut, Floats, Method, ShortcutOptions, TimeLike, Times

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FLOAT: np.dtype[np.float64] = np.dtype(np.float64)


def native(data: Any, geographic: bool | None, assumed: bool = False) -> _native.Curve:
    """`geographic` is what the caller has said, and `assumed` holds for coordinates that say nothing themselves."""
    kind = assumed if geographic is None else bool(geographic)
    if type(data) is np.ndarray and data.dtype is _FLOAT and data.ndim == 2 and data.flags.carray:
        return _native.Curve(data, kind)
    if isinstance(data, Curve):
        if geographic is not None and kind != data.geographic:
            raise InvalidError(f"{data!r} does not fit geographic={geographic}")
        return data._native
    if _frames.is_frame(data):
        found = _frames.split(data, geographic, assumed, {})
        if len(found) != 1:
            raise InvalidError(f"one curve is needed, and the frame has {len(found)}; see `jaywalk.curves`")
        return found[0]
    geometry = data if isinstance(data, Mapping) else getattr(data, "__geo_interface__", None)
    if geometry is None:
        return _native.Curve(_convert.points(data), kind)
    points, values = _convert.with_heights(_convert.only_line(geometry), getattr(data, "has_z", True))
    properties = _convert.properties(geometry.get("properties") or {})
    return _native.Curve(points, kind, None, None, list(values.items()), properties)


def wrapped(curve: _native.Curve) -> Curve:
    own = object.__new__(Curve)
    own._native, own._arrays = curve, None
    return own


def _restored(points: Floats, details: dict[str, Any]) -> Curve:
    return Curve(points, **details)


class Curve:
    """A polyline that never changes, in memory or in a store. It stays valid when its store is closed.

    A position is a vertex number from 0, and 2.5 is halfway from vertex 2 to vertex 3. Positions count from the start of
    the whole curve, also on a `subcurve`.

    Args:
        points: An array of shape (n, d), a list of points, a geometry, or a frame of one curve's points.
        geographic: Whether they are longitude and latitude. Distances are then in metres.
        name: For plots, and for `Store.add`.
        times: One for each vertex: datetimes, ISO 8601 texts, or seconds since 1970. Without a zone they are in UTC.
        values: Columns of numbers by name, such as `elevation`. NaN is a missing one.
        properties: Texts, or anything that JSON can hold.
    """

    __slots__ = ("_arrays", "_native")
    _native: _native.Curve
    _arrays: tuple[Floats, Times | None, dict[str, Floats]] | None

    def __init__(
        self,
        points: CurveLike,
        *,
        geographic: bool | None = None,
        name: str | None = None,
        times: Any = None,
        values: Mapping[str, ArrayLike] | None = None,
        properties: Mapping[str, object] | None = None,
    ) -> None:
        self._native, self._arrays = native(points, geographic), None
        if name is None and times is None and values is None and properties is None:
            return
        times = self.times if times is None else times
        columns = {**self.values, **({} if values is None else values)}
        self._native, self._arrays = (
            _native.Curve(
                self.points,
                self.geographic,
                self.name if name is None else name,
                None if times is None else _convert.times(times),
                [
                    (str(title), _convert.column(own, f"the values {title!r}"))
                    for title, own in columns.items()
                ],
                self._native.properties() + _convert.properties({} if properties is None else properties),
            ),
            None,
        )

    def _loaded(self) -> tuple[Floats, Times | None, dict[str, Floats]]:
        if self._arrays is None:
            flat, micros, values = self._native.arrays()
            for array in [flat, micros, *(own for _, own in values)]:
                if array is not None:
                    array.flags.writeable = False
            times = None if micros is None else micros.view("datetime64[us]")
            self._arrays = flat.reshape(-1, self.dimension), times, dict(values)
        return self._arrays

    @property
    def name(self) -> str | None:
        """Its name in its store or file."""
        return self._native.name

    @property
    def geographic(self) -> bool:
        """Whether its points are longitude and latitude."""
        return self._native.geographic

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return self._native.dimension

    @property
    def range(self) -> tuple[float, float]:
        """The positions of its two ends."""
        return self._native.range

    @property
    def points(self) -> Floats:
        """The vertices, as a read-only array of shape (n, d)."""
        return self._loaded()[0]

    @property
    def times(self) -> Times | None:
        """Each vertex's time in UTC, or NaT; `None` if no vertex has one."""
        return self._loaded()[1]

    @property
    def values(self) -> dict[str, Floats]:
        """The columns of numbers on the vertices, by name."""
        return dict(self._loaded()[2])

    @property
    def properties(self) -> dict[str, Any]:
        """What is noted of the whole curve."""
        return {
            key: json.loads(text) if is_json else text for key, is_json, text in self._native.properties()
        }

    def __len__(self) -> int:
        return self._native.vertices

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.points.astype(dtype or np.float64, copy=bool(copy))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        if self.dimension not in (2, 3):
            raise AttributeError(f"a geometry has 2 or 3 dimensions, not {self.dimension}")
        points = self.points.tolist()
        return (
            {"type": "Point", "coordinates": points[0]}
            if len(self) == 1
            else {"type": "LineString", "coordinates": points}
        )

    def __eq__(self, other: object) -> bool:
        """By points, times, values and properties; the name does not count."""
        if not isinstance(other, Curve):
            return NotImplemented

        def content(curve: Curve) -> tuple[object, ...]:
            times = None if curve.times is None else curve.times.view(np.int64).tobytes()
            values = {
                title: np.nan_to_num(own + 0.0, nan=np.inf).tobytes() for title, own in curve.values.items()
            }
            return (
                curve.geographic,
                curve.dimension,
                (curve.points + 0.0).tobytes(),
                times,
                values,
                curve.properties,
            )

        return content(self) == content(other)

    def __hash__(self) -> int:
        return hash((self.points + 0.0).tobytes())

    def __reduce__(self) -> tuple[Any, ...]:
        """A subcurve comes back as a whole curve, whose positions count from 0."""
        details = {key: getattr(self, key) for key in ("geographic", "name", "times", "values", "properties")}
        return _restored, (self.points, details)

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        space = _convert.space_name(self.geographic, self.dimension)
        start = f", from position {self.range[0]:.10g}" * (self.range[0] > 0)
        return f"<Curve{name}: {len(self):,} {'vertex' if len(self) == 1 else 'vertices'}, {space}{start}>"

    def _repr_svg_(self) -> str:
        return self._native.plot()

    def plot(self) -> Plot:
        """Its picture."""
        return Plot(self._native.plot())

    def subcurve(self, from_: float | None = None, to: float | None = None) -> Curve:
        """The stretch between two positions, both included. Nothing is copied, and a stored curve's index serves it."""
        return wrapped(self._native.subcurve(from_, to))

    def during(self, from_: TimeLike | None = None, to: TimeLike | None = None) -> Curve:
        """The stretch between two times. Every vertex must have a time, none earlier than the one before."""
        return wrapped(self._native.during(*_convert.span(from_, to)))

    def select(self, positions: ArrayLike) -> Curve:
        """A new curve through some positions, with their times and values."""
        return wrapped(self._native.select(_convert.column(positions, "positions")))

    def time_at(self, position: float) -> np.datetime64 | None:
        """The time in UTC at a position, interpolated."""
        return _convert.instant(self._native.time_at(position))

    def value_at(self, name: str, position: float) -> float | None:
        """One of the values at a position, interpolated."""
        return self._native.value_at(name, position)

    def indices(self) -> IndexInfo:
        """The indices that it is stored with."""
        return IndexInfo(*self._native.indices())

    def distance(
        self,
        query: CurveLike,
        *,
        eps: float | None = None,
        method: Method | None = None,
        matching: bool = False,
        plot: bool = False,
        time_limit: float | None = None,
    ) -> Distance:
        """The continuous Fréchet distance to `query`, whose coordinates are taken to be of this curve's kind.

        Args:
            eps: Asks for `upper <= (1 + eps) * lower`. The default is 0.01, and 0 means exact.
            method: Another algorithm than the default; some need `Store.index`.
            matching: Also finds how the two walkers go.
            plot: Also draws the answer.
            time_limit: Seconds after which the bounds reached so far are returned, with `complete` false.
        """
        return measured(
            self._native, native(query, None, self.geographic), eps, method, matching, plot, time_limit
        )

    def within(self, query: CurveLike, distance: float, *, time_limit: float | None = None) -> bool:
        """Whether the Fréchet distance to `query` is at most `distance`. This is exact, and quicker than measuring."""
        return _native.within(self._native, native(query, None, self.geographic), distance, time_limit)

    @overload
    def shortcut(
        self, query: CurveLike, *, within: None = None, **options: Unpack[ShortcutOptions]
    ) -> Shortcut: ...
    @overload
    def shortcut(
        self, query: CurveLike, *, within: float, **options: Unpack[ShortcutOptions]
    ) -> Cleaned | None: ...
    def shortcut(
        self,
        query: CurveLike,
        *,
        within: float | None = None,
        cut: Cut = "query",
        max_shortcuts: int | None = None,
        trim: bool = False,
        eps: float = 0.01,
        method: Method | None = None,
        matching: bool = False,
        plot: bool = False,
        time_limit: float | None = None,
    ) -> Shortcut | Cleaned | None:
        """The Fréchet distance when `query` may skip vertices, or `query` cleaned of its outliers.

        Args:
            within: Drops as few vertices as it can to come this close, and returns `None` if no choice does. Without it,
                the answer is the least distance that can be reached, however many go.
            cut: `"stored"` cuts this curve, not the query.
            max_shortcuts: Drops at most this many runs of vertices.
            trim: Lets the cut curve start later and end earlier.
            eps, method, matching, plot, time_limit: As for `distance`. The other method is `"fast"`, within a factor of 3.
        """
        other, options = native(query, None, self.geographic), (eps, method, matching, plot, time_limit)
        found = _native.shortcut(self._native, other, within, (cut, max_shortcuts, trim), options)
        if found is None:
            return None
        (lower, upper, complete, pairs, svg), (kept, dropped, curve) = found
        route = upper, kept, dropped, wrapped(curve), matched(pairs), drawn(svg)
        return Shortcut(*route, lower, complete) if within is None else Cleaned(*route)

    def simplify(
        self,
        *,
        vertices: int | None = None,
        tolerance: float | None = None,
        plot: bool = False,
        time_limit: float | None = None,
    ) -> Simplified:
        """Keeps at most so many `vertices`, or enough to stay within a Fréchet distance of `tolerance`."""
        kept, distance, curve, svg = _native.simplify(self._native, vertices, tolerance, plot, time_limit)
        return Simplified(kept, distance, wrapped(curve), drawn(svg))


def measured(
    a: _native.Curve,
    b: _native.Curve,
    eps: float | None,
    method: Method | None,
    matching: bool,
    plot: bool,
    time_limit: float | None,
) -> Distance:
    lower, upper, complete, pairs, svg = _native.distance(a, b, eps, method, matching, plot, time_limit)
    return Distance(lower, upper, complete, matched(pairs), drawn(svg))
