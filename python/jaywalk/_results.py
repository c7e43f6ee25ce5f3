"""The answers to questions about one query."""

from __future__ import annotations

import dataclasses
import pathlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np

from ._errors import require
from ._types import FilePath, Floats

if TYPE_CHECKING:
    import pandas as pd

    from ._curve import Curve

_SHOWN: int = 10


@dataclass(frozen=True)
class Plot:
    """A picture, which shows in a notebook."""

    svg: str

    def save(self, path: FilePath) -> None:
        """Writes an SVG file."""
        pathlib.Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Plot: {len(self.svg):,} characters of SVG>"


def drawn(svg: str | None) -> Plot | None:
    return None if svg is None else Plot(svg)


class _Plotted:
    """A result that shows as its `plot` in a notebook, if that was asked for."""

    __slots__ = ()
    plot: Plot | None

    def _repr_svg_(self) -> str | None:
        return None if self.plot is None else self.plot.svg


@dataclass(frozen=True)
class Leash:
    """The two walkers at one moment: their `positions` and `points`, and the `length` between them."""

    positions: tuple[float, float]
    points: tuple[list[float], list[float]]
    length: float


@dataclass(frozen=True, eq=False)
class Matching:
    """A way to walk two curves: rows of `pairs` of positions, and where the leash is `widest`."""

    pairs: Floats = field(repr=False)
    widest: Leash


def matched(
    found: tuple[Floats, tuple[float, float], tuple[list[float], list[float]], float] | None,
) -> Matching | None:
    return None if found is None else Matching(found[0].reshape(-1, 2), Leash(*found[1:]))


@dataclass(slots=True)
class Distance(_Plotted):
    """The true distance lies between `lower` and `upper`; `float()` gives `upper`.

    `complete` is false if the time limit ended the query. The bounds then hold, but may be wider than asked for.
    """

    lower: float
    upper: float
    complete: bool
    matching: Matching | None = field(default=None, repr=False)
    plot: Plot | None = field(default=None, repr=False)

    def __float__(self) -> float:
        return self.upper


@dataclass(eq=False, repr=False)
class _Cut(_Plotted):
    upper: float
    kept: Floats
    dropped: list[tuple[float, float]]
    curve: Curve
    matching: Matching | None
    plot: Plot | None

    def __float__(self) -> float:
        return self.upper

    def _summary(self) -> str:
        runs = ", ".join(
            f"{first:.10g}" + f"..{last:.10g}" * (last > first) for first, last in self.dropped[:_SHOWN]
        )
        return f"upper={self.upper!r}, kept={len(self.kept)}, dropped=[{runs}{', ...' * (len(self.dropped) > _SHOWN)}]"


class Cleaned(_Cut):
    """A `curve` that lies within `upper` of the other: the positions `kept`, and the runs `dropped`, ends included."""

    def __repr__(self) -> str:
        return f"<Cleaned: {self._summary()}>"


@dataclass(eq=False, repr=False)
class Shortcut(_Cut):
    """A shortcut distance, bounded as a `Distance` is, and as in `Cleaned` the route that achieves `upper`."""

    lower: float
    complete: bool

    def __repr__(self) -> str:
        return f"<Shortcut: lower={self.lower!r}, {self._summary()}{', stopped early' * (not self.complete)}>"


@dataclass(eq=False)
class Simplified(_Plotted):
    """A `curve` of the positions `kept`, at most `distance` from the original."""

    kept: Floats = field(repr=False)
    distance: float
    curve: Curve
    plot: Plot | None = field(repr=False)


@dataclass(frozen=True)
class Match:
    """A curve that a search found. `reversed` says that `upper` is for the query backwards."""

    name: str
    lower: float
    upper: float
    reversed: bool


@dataclass(frozen=True)
class _Stretch:
    name: str
    from_: float
    to: float
    from_time: np.datetime64 | None
    to_time: np.datetime64 | None


@dataclass(frozen=True)
class Occurrence(_Stretch):
    """A stretch of a stored curve that is like the query, by its positions and their times."""

    lower: float
    upper: float
    reversed: bool


@dataclass(frozen=True)
class Shared(_Stretch):
    """A stretch of a stored curve, and the stretch of the query, of some `length`, that follows it."""

    query_from: float
    query_to: float
    length: float
    reversed: bool


@dataclass(frozen=True)
class Route:
    """The `name` of the curve that stands for a route, and its `members`, among them itself."""

    name: str
    members: list[str]

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self.members[:3])) + ", ..." * (len(self.members) > 3)
        return f"<Route {self.name!r}, of {len(self.members)}: {shown}>"


T = TypeVar("T", Match, Occurrence, Shared, Route)


class Results(Sequence[T], _Plotted):
    """What a search found, the best first."""

    def __init__(self, kind: type[T], items: list[T], plot: Plot | None) -> None:
        self._kind: type[T] = kind
        self._items: list[T] = items
        self.plot = plot

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[T]:
        return iter(self._items)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results | list) and self._items == list(other)

    def __repr__(self) -> str:
        more: list[str] = [f"and {len(self) - _SHOWN} more"] * (len(self) > _SHOWN)
        return "[" + ",\n ".join([*map(repr, self._items[:_SHOWN]), *more]) + "]"

    def to_pandas(self) -> pd.DataFrame:
        """A row for each result. For routes, a row for each `curve` with its `route`."""
        require("pandas", "to_pandas")
        import pandas as pd

        if self._kind is Route:
            routes: list[Any] = self._items
            rows = [(member, route.name) for route in routes for member in route.members]
            return pd.DataFrame(rows, columns=["curve", "route"])
        kinds = {"str": str, "float": float, "bool": bool}
        columns = {
            own.name.rstrip("_"): pd.Series(
                [getattr(item, own.name) for item in self._items],
                dtype=kinds.get(str(own.type), "datetime64[us]"),
            )
            for own in dataclasses.fields(self._kind)
        }
        return pd.DataFrame(
            {
                title: cells.dt.tz_localize("UTC") if cells.dtype.kind == "M" else cells
                for title, cells in columns.items()
            }
        )
