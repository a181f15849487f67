"""Flat Parquet tables of a known layout, read without trusting what they say of themselves."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from emscore.model.limits import MEGABYTE, MOST_UNPACKED_MB

Layout = Mapping[str, pa.DataType]
"""Each column's name and type."""


def to_parquet(table: pd.DataFrame, layout: Layout) -> bytes:
    """Not compressed, so that the archive's limit on unpacked size is a limit on this too."""
    columns = {
        name: pa.array(table[name].to_numpy(), kind, from_pandas=False)
        if kind != pa.string()
        else pa.array(table[name].astype("str")).cast(kind)
        for name, kind in layout.items()
    }
    texts = [name for name, kind in layout.items() if kind == pa.string()]
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.table(columns),
        sink,
        compression="none",
        use_dictionary=texts,
        store_schema=False,
        write_statistics=False,
    )
    return bytes(sink.getvalue())


def from_parquet(
    data: bytes, layout: Layout, most_rows: int, optional: Collection[str] = ()
) -> pd.DataFrame:
    """Raises `ValueError` unless the table has this layout, no nulls, and a believable size."""
    texts = [name for name, kind in layout.items() if kind == pa.string()]
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        lacking = set(optional) - set(file.schema_arrow.names)
        layout = {name: kind for name, kind in layout.items() if name not in lacking}
        if not file.schema_arrow.equals(pa.schema(layout)):
            raise ValueError("its columns are not the expected ones")
        numbers = sum(kind == pa.float64() for kind in layout.values())
        _check_size(file.metadata, min(most_rows, len(data) // (8 * numbers)))
        # As dictionaries, a long text that is repeated in every row costs nothing yet.
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read(use_threads=False)
        table.validate(full=True)
        if any(column.null_count for column in table.columns):
            raise ValueError("it has missing values")
        if sum(_text_bytes(table[name]) for name in texts) > MOST_UNPACKED_MB * MEGABYTE:
            raise ValueError("it holds more text than the limit")
        return table.cast(pa.schema(layout)).to_pandas()
    except (pa.ArrowException, OSError, KeyError) as error:
        raise ValueError("it is not readable Parquet") from error


def _check_size(metadata: pq.FileMetaData, most_rows: int) -> None:
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    if sum(abs(group.num_rows) for group in groups) > most_rows:
        raise ValueError("it claims more rows than it can hold")
    for group in groups:
        for column in map(group.column, range(group.num_columns)):
            if column.compression != "UNCOMPRESSED" or column.num_values != group.num_rows:
                raise ValueError("it is not laid out as emscore writes it")


def _text_bytes(column: pa.ChunkedArray) -> int:
    return sum(
        int(np.sum(pc.binary_length(part.dictionary).take(part.indices).to_numpy(), dtype=np.int64))
        for part in column.chunks
    )
