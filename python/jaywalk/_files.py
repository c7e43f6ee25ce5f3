"""Files that need no open store."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from . import _native
from ._collection import members, named
from ._curve import Curve, wrapped
from ._errors import remark
from ._progress import reporter
from ._reports import Exported, Problem, Report
from ._types import Curves, FilePath, Progress, ReadOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


def read(path: FilePath, **options: Unpack[ReadOptions]) -> dict[str, Curve]:
    """The curves of a file by name: GPX, FIT, TCX, KML, GeoJSON, WKT or a table, perhaps in gzip or zip.

    What is skipped or left out comes as a `JaywalkWarning`, and how the file was understood goes to the logger `jaywalk`.

    Args:
        geographic: Whether coordinates are longitude and latitude, if the file does not say so or is wrong.
        name: The name for curves without an id, in place of the file's.
        columns, id_column, time_column: A table's columns, by title or by number from 1; `None` for none.
        time_format: As for `strptime`, or `"seconds"`, `"milliseconds"` or `"spreadsheet"`.
        order: What orders a curve's rows: `"time"` or a column; `None` keeps them as they are.
        values: The only values to keep.
        separator, decimal, encoding: How a table is written.
        skip_bad: Skips bad rows and files with a warning.
        keep_invisible: Keeps the rows that Movebank marks as not visible.
        split_segments: Makes a curve of each segment of a track.
    """
    # Python's own error names the file.
    with open(path, "rb"):
        found = _native.read(path, dict(options), remark)
    return {name: wrapped(curve) for name, curve in named([(one.name, one) for one in found], True).items()}


def save(
    curves: Curves,
    path: FilePath,
    *,
    geographic: bool | None = None,
    format: str | None = None,
    values: Sequence[str] | None = None,
    progress: Progress = None,
) -> Exported:
    """Writes one `Curve` or a collection, with a warning for what the format cannot hold. A failure leaves the file as it was.

    Args:
        format: `"csv"`, `"tsv"`, `"geojson"`, `"ndjson"`, `"gpx"` or `"wkt"`. By default the file's name decides.
        values: The only values to write.
        progress: As for `pdist`.
    """
    by_name = named(members(curves, geographic, False, {}), True)
    chosen = [values] if isinstance(values, str) else values
    done = Exported(*_native.save(list(by_name.items()), path, format, chosen, reporter(progress)))
    is_geojson = "json" in (format or os.path.splitext(path)[1]).lower()
    if is_geojson and not next(iter(by_name.values())).geographic:
        remark(f"GeoJSON is for longitude and latitude; read {os.fspath(path)} back with geographic=False")
    if done.left_out:
        remark(f"left out of {os.fspath(path)}, since the format cannot hold it: {', '.join(done.left_out)}")
    return done


def check(path: FilePath, *, salvage_to: FilePath | None = None, progress: Progress = None) -> Report:
    """Verifies every byte of a store, which need not open and is not changed.

    With `salvage_to`, it also copies all that is intact to a new store there.
    """
    curves, tracks, problems = _native.check(path, salvage_to, reporter(progress))
    return Report(curves, tracks, [Problem(*problem) for problem in problems])
