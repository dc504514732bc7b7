"""A table from the bytes of a Parquet file."""

import pandas as pd
import pyarrow as pa
from pyarrow.parquet import ParquetFile


def read_parquet(content: bytes) -> pd.DataFrame:
    """All in this thread. After `pd.read_parquet`, Arrow's threads can abort a process as it exits."""
    table = ParquetFile(pa.BufferReader(content), pre_buffer=False).read(use_threads=False)
    return table.to_pandas(use_threads=False)
