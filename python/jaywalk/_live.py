"""Tracks that are still growing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from . import _native
from ._curve import Curve, native, wrapped
from ._errors import checked_name, warn_all
from ._types import CurveLike


class Live(Mapping[str, Curve]):
    """A store's live tracks, by name. Searches see a track once it is sealed, and other processes as of the last `sync`."""

    def __init__(self, store: _native.Store) -> None:
        self._store: _native.Store = store

    def __getitem__(self, name: str) -> Curve:
        return wrapped(self._store.track(checked_name(name, "track")))

    def __iter__(self) -> Iterator[str]:
        return iter(self._store.tracks())

    def __len__(self) -> int:
        return len(self._store.tracks())

    def __repr__(self) -> str:
        return f"<Live: {len(self):,} {'track' if len(self) == 1 else 'tracks'}>"

    def append(self, name: str, points: CurveLike, *, geographic: bool | None = None) -> None:
        """Adds points to the end of a track, which starts if it is new. A `Curve` or a frame brings its times and values."""
        self._store.append(name, native(points, geographic, self._store.is_geographic()))

    def sync(self) -> None:
        """Makes all points so far durable. Closing the store does so too."""
        self._store.sync()

    def seal(self, name: str, *, as_: str | None = None) -> None:
        """Turns a track into a stored curve, under its own name or `as_` another."""
        self._store.seal(name, name if as_ is None else as_)
        warn_all(self._store.take_warnings())

    def discard(self, name: str) -> None:
        """Deletes a track."""
        self._store.discard(name)
        warn_all(self._store.take_warnings())
