"""The answers to questions about all pairs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import require
from ._types import Floats

if TYPE_CHECKING:
    import pandas as pd
    import scipy.sparse


@dataclass(frozen=True)
class CurvePair:
    """Two curves by name, and bounds on their distance."""

    a: str
    b: str
    lower: float
    upper: float
    reversed: bool


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs of curves, as arrays of one length. `a` numbers them by the names in `rows`, and `b` by `columns`.

    Iterating gives each as a `CurvePair`. If it is `symmetric`, each pair stands for both of its orders.
    """

    rows: list[str]
    columns: list[str]
    a: NDArray[np.int64]
    b: NDArray[np.int64]
    lower: Floats
    upper: Floats
    reversed: NDArray[np.bool_]
    symmetric: bool

    def __len__(self) -> int:
        return len(self.a)

    def __iter__(self) -> Iterator[CurvePair]:
        for a, b, lower, upper, is_reversed in zip(
            self.a, self.b, self.lower, self.upper, self.reversed, strict=True
        ):
            yield CurvePair(self.rows[a], self.columns[b], float(lower), float(upper), bool(is_reversed))

    def __repr__(self) -> str:
        curves = (
            f"among {len(self.rows):,}"
            if self.rows is self.columns
            else f"between {len(self.rows):,} and {len(self.columns):,}"
        )
        reach = f", up to {self.upper.max():.6g} apart" if len(self) else ""
        return f"<Pairs: {len(self):,} {curves} curves{reach}>"

    def to_pandas(self) -> pd.DataFrame:
        """A row for each pair: the names `a` and `b`, `lower`, `upper` and `reversed`."""
        require("pandas", "to_pandas")
        import pandas as pd

        a, b = pd.Index(self.rows, dtype=str)[self.a], pd.Index(self.columns, dtype=str)[self.b]
        return pd.DataFrame(
            {"a": a, "b": b, "lower": self.lower, "upper": self.upper, "reversed": self.reversed}
        )

    def to_sparse(self) -> scipy.sparse.csr_matrix[np.float64]:
        """The upper bounds, by `rows` and `columns`, as scikit-learn takes them with `metric="precomputed"`.

        A distance of 0 is stored, so that identical curves are neighbours; within one collection so is the diagonal. Each
        row is in the order of its distances. Arithmetic on the matrix may drop those zeros.
        """
        require("scipy", "to_sparse")
        import scipy.sparse

        a, b, upper = self.a, self.b, self.upper
        if self.symmetric:
            a, b, upper = np.concatenate([a, b]), np.concatenate([b, a]), np.concatenate([upper, upper])
        if self.rows is self.columns:
            own = np.arange(len(self.rows))
            a, b, upper = (
                np.concatenate([own, a]),
                np.concatenate([own, b]),
                np.concatenate([0.0 * own, upper]),
            )
        order = np.lexsort((upper, a))
        starts = np.concatenate([[0], np.cumsum(np.bincount(a, minlength=len(self.rows)))])
        return scipy.sparse.csr_matrix(
            (upper[order], b[order], starts), shape=(len(self.rows), len(self.columns))
        )


@dataclass(frozen=True, eq=False)
class Matrix:
    """Upper bounds on all `distances`, between the curves named in `rows` and in `columns`."""

    rows: list[str]
    columns: list[str]
    distances: Floats

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.distances.astype(dtype or np.float64, copy=bool(copy))

    def __repr__(self) -> str:
        return f"<Matrix of {len(self.rows):,} by {len(self.columns):,} curves:\n{self.distances}>"

    def to_pandas(self) -> pd.DataFrame:
        """The same, labelled by name."""
        require("pandas", "to_pandas")
        import pandas as pd

        return pd.DataFrame(self.distances, index=self.rows, columns=self.columns)
