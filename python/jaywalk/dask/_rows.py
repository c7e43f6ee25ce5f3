"""Runs from a Dask DataFrame of points."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.dataframe.dispatch import make_meta

from .. import _frames, _native
from .._collection import named
from .._errors import InvalidError, collecting
from .._types import FrameOptions
from ._change import Change
from ._runs import Run, of_curves
from ._tasks import computed, constant, task

# The column that keeps the rows' order through the shuffle.
_ROW: str = "jaywalk-row"


def _numbered(rows: pd.DataFrame, partition_info: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Dask shuffles only columns whose titles are texts."""
    start = 0 if partition_info is None else partition_info["number"] << 40
    rows = _frames.with_index(rows).rename(columns=str).rename_axis(None)
    return rows.assign(**{_ROW: start + np.arange(len(rows), dtype=np.int64)})


@dataclass(frozen=True)
class _Reading:
    """How rows become curves."""

    change: Change
    titles: list[Hashable]
    prefix: str
    geographic: bool | None
    assumed: bool
    options: FrameOptions

    def curves(self, rows: pd.DataFrame, varying: set[Hashable]) -> list[_native.Curve]:
        rows = rows.sort_values(_ROW).drop(columns=_ROW).set_axis(self.titles, axis="columns")
        return _frames.split(rows, self.geographic, self.assumed, self.options, varying)

    def run(self, number: int, rows: pd.DataFrame, known: frozenset[Hashable]) -> Run:
        with collecting() as remarks:
            curves = self.curves(rows, varying := set(known))
        run = of_curves(
            self.change, number, named([(curve.name, curve) for curve in curves], False), self.prefix
        )
        run.remarks, run.varying = remarks, varying
        return run


def of_frame(
    change: Change, frame: Any, prefix: str, geographic: bool | None, assumed: bool, options: FrameOptions
) -> list[Run]:
    _frames.require_known(options)
    empty = _frames.with_index(make_meta(frame))
    given = options.get("id")
    ids = [] if given is None else given if isinstance(given, list) else [given]
    known = ", ".join(map(repr, empty.columns[:40]))
    if not ids:
        raise InvalidError(
            f"a Dask DataFrame needs `id`, the column or columns that tell curves apart; it has {known}"
        )
    if missing := [title for title in ids if title not in empty.columns]:
        raise InvalidError(f"`id`: there is no column {missing[0]!r}; the columns are {known}")
    numbered = dd.map_partitions(
        _numbered,
        frame,
        meta=_numbered(empty),
        enforce_metadata=False,
        transform_divisions=False,
        clear_divisions=True,
    )
    parts = (
        numbered.shuffle([str(title) for title in ids]) if numbered.npartitions > 1 else numbered
    ).to_delayed()
    reading = constant(_Reading(change, list(empty.columns), prefix, geographic, assumed, options))
    runs: dict[int, Run] = {}
    varying: frozenset[Hashable] = frozenset()
    # A column holds values if it changes within any curve at all. A task that saw it constant, where another did not, runs again.
    pending = list(range(len(parts)))
    while pending:
        done = computed(
            [task(_Reading.run, reading, number, parts[number], constant(varying)) for number in pending]
        )
        runs.update(zip(pending, done, strict=True))
        varying = varying.union(*(run.varying for run in done))
        pending = [number for number, run in runs.items() if run.curves and run.varying != varying]
    return list(runs.values())
