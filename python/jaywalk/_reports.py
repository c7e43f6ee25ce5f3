"""What the upkeep of a store reports."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class StoreInfo:
    """A store's totals. `reclaimable_bytes` belong to removed curves, until `Store.compact`."""

    format_version: int
    curves: int
    vertices: int
    packs: int
    bytes: int
    reclaimable_bytes: int


@dataclass(frozen=True)
class IndexInfo:
    """The sizes of a stored curve's indices."""

    spine_bytes: int
    simplification_bytes: int
    permutations_bytes: int
    grid_bytes: int
    grid_tables: int
    grid_eps: float | None


@dataclass(frozen=True)
class Imported:
    """What `Store.add_files` added."""

    curves: int
    vertices: int
    files: int


@dataclass(frozen=True)
class Exported:
    """What was written, and what the format could not hold."""

    curves: int
    vertices: int
    left_out: list[str]


@dataclass(frozen=True)
class Indexed:
    """What `Store.index` built."""

    curves: int
    bytes: int


@dataclass(frozen=True)
class Problem:
    """One piece of damage, and the curve that it affects if that is known."""

    curve: str | None
    description: str


@dataclass(frozen=True)
class Report:
    """What `check` found. A sound store has no `problems`."""

    intact_curves: int
    live_tracks: int
    problems: list[Problem]
