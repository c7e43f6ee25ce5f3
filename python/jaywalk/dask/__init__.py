"""Collections that outgrow one machine, on Dask: `pip install jaywalk[dask]`.

Their curves lie in *shards*: ordinary stores in one folder, with an index that tells which of them a question has to open.
"""

from .._errors import require

for _package in "dask.dataframe", "fsspec":
    require(_package, "jaywalk.dask", "'jaywalk[dask]'")

from ._opening import build, open  # noqa: E402
from ._shards import Shards  # noqa: E402

__all__ = ["Shards", "build", "open"]
