"""Calls that make a module use each of the patterns that it builds from its arguments."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from pmxspec.data import files
from pmxspec.document import Edition
from pmxspec.formats import FORMATS
from pmxspec.readers.errors import NotUnderstood
from tests import documents


def _codes(module):
    for link in ("=", "->", ":", " - "):
        for text in ("1=a, 2=b", "1=a 2=b", "M=Male; F=Female", "1=a", "M=Male", "1=a, b=c=d, ="):
            with suppress(NotUnderstood):
                module.read(text.replace("=", link))
    for text in ("1 (a), 2 (b)", "A, B or C", "Y/N"):
        module.read(text)


def _data_files(_):
    with TemporaryDirectory() as folder:
        for separator in ",;\t":
            path = Path(folder, "a.csv")
            path.write_text('"ID","SEX"\n1,"M"\n2,"F"\n'.replace(",", separator))
            files.read(path)


def _programs(_):
    for key in ("r", "python"):
        FORMATS[key].render(Edition.of(documents.complete()))


EXERCISES = {
    "config.middleware": lambda module: module._file_megabytes("/"),
    "pmxspec.data.files.delimited": _data_files,
    "pmxspec.data.files.rows": lambda module: module._abbreviates("WT", "WEIGHT"),
    "pmxspec.data.files.unsupported": lambda module: module.refuse(Path("a.csv"), b"ID", b"ID"),
    "pmxspec.programs.scripts.printer": _programs,
    "pmxspec.readers.codes": _codes,
}
