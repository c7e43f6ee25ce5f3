"""Opening a collection, and making one."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import dask.dataframe as dd

from .._errors import InvalidError
from .._store import Store
from .._types import Curves, FilePath
from . import _index
from ._change import require_room
from ._folder import Folder, is_url
from ._index import Index
from ._shards import Shards, is_all


def open(path: FilePath, *, storage_options: Mapping[str, Any] | None = None) -> Shards:
    """The collection in a folder, or at a URL that fsspec reaches with `storage_options`. It reads the index alone."""
    folder = Folder(path, storage_options)
    return Shards(folder, _index.existing(folder))


def _stored(path: FilePath, storage_options: Mapping[str, Any] | None) -> Shards | Store | None:
    """The store or the collection at a path, if there is one."""
    folder = Folder(path, storage_options)
    # Asking about each of many remote files would take long.
    if (is_url(path) and "." in folder.root.rpartition("/")[2].removesuffix(".jw")) or not folder.files.isdir(
        folder.root
    ):
        return None
    names = folder.names()
    if any(map(_index.FILE.fullmatch, names)):
        return Shards(folder, _index.existing(folder))
    if "MANIFEST" not in names:
        return None
    if folder.is_local:
        return Store(folder.root, read_only=True)
    raise InvalidError(f"{folder.url} is a remote store; copy it to a folder that the workers can reach")


def build(
    source: dd.DataFrame | FilePath | Sequence[FilePath] | Curves | Shards,
    path: FilePath,
    *,
    shards: int | None = None,
    prefix: str = "",
    storage_options: Mapping[str, Any] | None = None,
    **options: Any,
) -> Shards:
    """Makes a collection in a missing or empty folder, on the current Dask cluster or else on threads; whole, or not at all.

    Args:
        source: A Dask DataFrame of points, in which a curve's rows may be in any partitions; a list of files and folders;
            or one or more stores or collections, or their paths, to divide them anew.
        path: A folder that all workers reach by this path, or a URL for fsspec.
        shards: How many to make at most. The default is one for each 2 million vertices, and for few curves up to 8.
        prefix: Goes before every name.
        storage_options: For fsspec to reach `path`, and the files too if they have its protocol.
        options: Those of `jaywalk.curves` for a frame, or of `jaywalk.read` for files. A Dask DataFrame needs `id`.
    """
    folder = Folder(path, storage_options)
    require_room(folder)
    built: Any = Shards(folder, Index())
    if is_all(source, str | os.PathLike):
        listed: Any = source if isinstance(source, list | tuple) else [source]
        protocol = str(path).partition("://")[0] + "://"
        shared = storage_options if all(one.startswith(protocol) for one in listed if is_url(one)) else None
        stored = [_stored(one, shared) for one in listed]
        if all(one is None for one in stored):
            built.add_files(listed, shards=shards, prefix=prefix, storage_options=shared, **options)
        elif None not in stored:
            built.add(stored, shards=shards, prefix=prefix, **options)
        else:
            raise InvalidError(
                f"{listed[stored.index(None)]} is no store, and others are; `add_files` can add it afterwards"
            )
    else:
        built.add(source, shards=shards, prefix=prefix, **options)
    return Shards(folder, built._index)
