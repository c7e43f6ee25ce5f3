"""Making Dask's tasks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import dask.dataframe as dd
import pandas as pd
from dask.base import compute
from dask.delayed import delayed

T = TypeVar("T")

# Work that most shards have no part in goes in at most so many tasks.
_LANES: int = 64


def task(work: Callable[..., object], *arguments: object) -> Any:
    return delayed(work, pure=False)(*arguments)


def constant(value: object) -> Any:
    """An argument that Dask is not to look into, and that tasks can share."""
    return delayed(value, pure=False, traverse=False)


def computed(tasks: Iterable[Any]) -> list[Any]:
    return list(compute(*tasks))


def lanes(items: Sequence[T]) -> list[Any]:
    return [constant(list(items[first::_LANES])) for first in range(min(_LANES, len(items)))]


def lazy(parts: list[Any], empty: pd.DataFrame) -> dd.DataFrame:
    """A frame of tasks' frames, which are like `empty`."""
    frame: dd.DataFrame = dd.from_delayed(parts or [constant(empty)], meta=empty, verify_meta=False)
    return frame
