"""Refuses a file in a format that is not read, by the format's name and with the way out."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from pmxspec.readers.errors import ReadError

_EXPORT = "Export the data as CSV, XPT or Parquet."
_UNPACK = "Unpack it, and give the data file that it holds."
_AS_XLSX = "Save it as .xlsx or CSV."
_SOURCE = "Give the data file that it was made from."
_FROM_R = "Load it in R, and save it with saveRDS()."
_WORD = ("a Word document", _SOURCE)

_SIGNATURES = {
    rb"\$FL[23]@\(#\)|.{0,200}SPSS PORT FILE": ("an SPSS file", _EXPORT),
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": ("a Stata file", _EXPORT),
    rb"ARROW1\0|FEA1\0|\xff{4}..\0\0": ("a Feather or Arrow file", "Save it as Parquet."),
    rb"\x0b\x0e\x0a[\x0c\xc1\xcd]": ("a qs file", _FROM_R),
    rb"(RD[AB][23]\r?\n)?(A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n|B\n[\x02\x03]\0{3})": (
        "an R file in the ASCII or native layout",
        _FROM_R,
    ),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "Export the data with writetable() as CSV."),
    rb"\x89HDF\r\n": ("an HDF5 file", _EXPORT),
    rb"SQLite format 3\0": ("an SQLite database", _EXPORT),
    rb".{8}DUCK.\0{7}": ("a DuckDB database", _EXPORT),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database", _EXPORT),
    rb"\x80[\x02-\x05](\x95|[c\]}(])": ("a Python pickle", "Save it with to_parquet()."),
    rb"\x93NUMPY": ("a NumPy array", _EXPORT),
    rb"\0{12}\xc2\xea\x81\x63": ("a SAS catalog", "Give the dataset, which ends in .sas7bdat."),
    rb"\*\*COMPRESSED\*\*": ("a file of SAS's PROC CPORT", "Write it with the XPORT engine."),
    rb"%PDF-": ("a PDF document", _SOURCE),
    rb"\{\\rtf": ("an RTF document", _SOURCE),
    rb"\x89PNG|\xff\xd8\xff": ("a picture", _SOURCE),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb".{257}ustar(\0|  \0)": ("a tar archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard file", _UNPACK),
}
_TEXTS = {
    rb"(?i)<(!doctype html|html|table)\b": ("a web page", f"If Excel opens it: {_AS_XLSX}"),
    rb"<\?xml.*urn:schemas-microsoft-com:office:spreadsheet": ("an XML spreadsheet", _AS_XLSX),
    rb"<\?xml.*Dataset-XML": ("Dataset-XML", "Convert it to Dataset-JSON or XPT."),
    rb"(?>(<\?xml.*?)?<ODM).*cdisc\.org/ns/def/": ("Define-XML", "Give it as the specification."),
    rb"<(DATAFILE|MONOLIX|MODEL)>": ("a Monolix project", "Give the file that it names as data."),
    rb"<\?xml|<[A-Za-z][\w:]*(\s+[\w:]+=|>\s*<)": ("an XML file", _EXPORT),
    rb"\[\s*[\[{]": ("JSON other than Dataset-JSON", _EXPORT),
    rb"(.*\n)?[ \t]*\$PROB": (
        "a NONMEM control stream or listing",
        "Give the file that its $DATA or $TABLE names.",
    ),
    rb"version https://git-lfs": ("a Git LFS pointer", "Fetch the data with `git lfs pull`."),
}
_MEMBERS = {
    "word/document.xml": _WORD,
    "ppt/presentation.xml": ("a PowerPoint presentation", _SOURCE),
    "xl/workbook.bin": ("a binary Excel workbook (.xlsb)", _AS_XLSX),
    "content.xml": ("an OpenDocument file (.ods)", _AS_XLSX),
    "Index/Document.iwa": ("an Apple Numbers file", _AS_XLSX),
}
# These have no published signature.
_ENDINGS = {
    ".fst": ("an fst file", _FROM_R),
    ".phxproj": ("a Phoenix project", "Export its worksheet as CSV."),
    ".jmp": ("a JMP table", _EXPORT),
    ".doc": _WORD,
}


def refuse(path: Path, start: bytes, text: bytes) -> None:
    """`start` is the first bytes of the file, and `text` those without what an encoding adds."""
    found = (
        _ENDINGS.get(path.suffix.lower())
        or _matching(_SIGNATURES, start)
        or (_archive(path) if start.startswith(b"PK\x03\x04") else _matching(_TEXTS, text))
    )
    if found:
        raise ReadError(f"This is {found[0]}, which is not read as data. {found[1]}")


def _matching(formats: dict[bytes, tuple[str, str]], start: bytes) -> tuple[str, str] | None:
    return next((x for pattern, x in formats.items() if re.match(pattern, start, re.DOTALL)), None)


def _archive(path: Path) -> tuple[str, str] | None:
    # The reader of workbooks says what is wrong with a damaged one.
    with (
        suppress(zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(path) as file,
    ):
        if "xl/workbook.xml" not in (names := file.namelist()):
            known = (each for member, each in _MEMBERS.items() if member in names)
            return next(known, ("a ZIP archive", _UNPACK))
    return None
