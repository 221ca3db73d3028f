"""The long, regular part of a delimited file, parsed by pyarrow on two cores."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
from pyarrow import compute, csv

from safetybook.records._files.grid import Cells

_SAMPLE_ROWS = 1000
_IN_A_NUMBER = "-.0123456789"


def read_pieces(
    pieces: Sequence[memoryview], separator: str, width: int, indices: Sequence[int], rows: int
) -> list[Cells] | None:
    """Return some columns of consecutive pieces of a file, whose ``rows`` all have ``width`` cells.

    None if pyarrow would read them otherwise than the rest of the reader does, as with a space before a quote.
    """
    wanted = [str(index) for index in indices]
    options = {
        "read_options": csv.ReadOptions(use_threads=False, column_names=[str(index) for index in range(width)]),
        "parse_options": csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        "convert_options": csv.ConvertOptions(
            include_columns=wanted,
            column_types=dict.fromkeys(wanted, pa.string()),
            check_utf8=False,  # `to_utf8` has
        ),
    }
    with ThreadPoolExecutor(len(pieces)) as pool:
        try:
            table = pa.concat_tables(pool.map(lambda piece: csv.read_csv(pa.py_buffer(piece), **options), pieces))
        except pa.ArrowInvalid:
            return None
        if len(table) != rows:
            return None
        columns = [cells for cells in pool.map(_distinct, table.columns) if cells is not None]
    return columns if len(columns) == len(wanted) else None


def _distinct(column: pa.ChunkedArray) -> Cells | None:
    texts = column.combine_chunks()
    sample = texts[:_SAMPLE_ROWS]
    if len(sample.unique()) < len(sample):  # among coordinates and the like, a search for repeats saves nothing
        encoded = texts.dictionary_encode()
        texts, codes = encoded.dictionary, encoded.indices.to_numpy().astype(int)
    else:
        codes = np.arange(len(texts))
    if compute.any(compute.starts_with(texts, " ")).as_py():
        return None
    return Cells(codes, texts.to_numpy(zero_copy_only=False), plain=_plain_values(texts))


def _plain_values(texts: pa.Array) -> np.ndarray | None:
    """Return the numbers, if the texts are nothing else. That spares a column of coordinates every later search."""
    if compute.any(compute.not_equal(compute.ascii_trim(texts, _IN_A_NUMBER), "")).as_py():
        return None
    try:
        values = compute.if_else(compute.equal(texts, ""), "nan", texts).cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return None if np.isinf(values).any() else values
