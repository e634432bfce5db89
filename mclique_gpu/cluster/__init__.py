"""Work on a Dask cluster. Dask does the scheduling, and runs a lost worker's tasks again."""

from importlib.util import find_spec

from mclique_gpu.errors import missing_extra

if find_spec("distributed") is None:
    raise missing_extra("a scheduler", "Dask", "dask")
