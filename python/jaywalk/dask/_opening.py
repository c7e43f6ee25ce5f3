"""Opening a collection, and making one."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import dask.dataframe as dd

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
            or one or more stores or collections, to divide them anew.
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
        protocol = str(path).partition("://")[0] + "://"
        listed: Any = source if isinstance(source, list | tuple) else [source]
        shared = storage_options if all(one.startswith(protocol) for one in listed if is_url(one)) else None
        built.add_files(listed, shards=shards, prefix=prefix, storage_options=shared, **options)
    else:
        built.add(source, shards=shards, prefix=prefix, **options)
    return Shards(folder, built._index)
