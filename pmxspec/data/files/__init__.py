"""Reads a data frame, or a data file of any format, which its content tells."""

import codecs
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from pmxspec import limits
from pmxspec.data import sizes
from pmxspec.data.files import compression, data_frame, unsupported
from pmxspec.data.table import Hints, Table
from pmxspec.document.datetimes import kind_of
from pmxspec.readers.errors import ReadError

Input = Path | data_frame.Frame
"""What a table is read from."""

_STARTS = {
    "xpt": (b"HEADER RECORD*******LIB",),
    "sas7bdat": (bytes(12) + b"\xc2\xea\x81\x60",),
    "parquet": (b"PAR1",),
    "workbook": (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"),
    "r": (b"X\n\0\0\0", b"RDX2\n", b"RDX3\n"),
}
_READ_COMPRESSED = ("r", "dataset_json", "delimited")


def read(path: Input, hints: Hints | None = None) -> Table:
    hints = hints or Hints()
    table = _file(path, hints) if isinstance(path, Path) else data_frame.read(path, hints)
    for key, column in table.columns.items():
        if hints.is_quantity(key) and kind_of(column.display_format) == "time":
            table.columns[key] = replace(column, unit="s")  # Whatever its label says.
    return table


def _file(path: Path, hints: Hints) -> Table:
    try:
        sizes.check(path.stat().st_size, limits.DATA_FILE_BYTES, "bytes", "The file has")
        # Each reader loads its own libraries.
        return import_module(f"{__name__}.{_reader(path)}").read(path, hints)
    except OSError as error:
        raise ReadError(f"{error.strerror or error}.") from None


def _reader(path: Path) -> str:
    with compression.opened(path) as file:
        start = file.read(4_096)
    if not start.strip():
        raise ReadError("The file is empty.")
    text = start.removeprefix(codecs.BOM_UTF8).lstrip(b"\xff\xfe").replace(b"\0", b"").lstrip()
    binary = (name for name, starts in _STARTS.items() if start.startswith(starts))
    is_json = text.startswith(b"{") and not text.startswith(rb"{\rtf")
    reader = next(binary, "dataset_json" if is_json else "delimited")
    if reader not in _READ_COMPRESSED and compression.is_compressed(path):
        raise ReadError(
            "Only text, Dataset-JSON and R's files are read compressed. Unpack this file first."
        )
    if reader in ("delimited", "workbook"):
        unsupported.refuse(path, start, text)
    return reader
