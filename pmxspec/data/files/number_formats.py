"""Finds the cells of a worksheet whose number format shows them as a percentage or with a unit."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath

from lxml import etree

from pmxspec.formulas import units
from pmxspec.readers import xlsx
from pmxspec.readers.sheets import Cell, column_number
from pmxspec.readers.xml import Element

PERCENT = "%"
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\[\]]*\]')
_NUMBER = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)(?<!/)>")
_STYLE = re.compile(rb"""\ss=["']([0-9]+)""")
_PLACE = re.compile(rb"""\sr=["']([A-Za-z]{1,3})([0-9]{1,7})""")
_OTHER_TYPE = re.compile(rb"""\st=["'](?!n["'])""")


def signs(content: bytes, sheet: str) -> Iterator[tuple[Cell, str]]:
    """Each such cell, with PERCENT or its unit. The workbook is known to be of a safe size."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        codes = _BUILT_IN | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in _find(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt")
        }
        styles = {
            str(number).encode(): sign
            for number, each in enumerate(_find(archive, "xl/styles.xml", "{*}cellXfs/{*}xf"))
            if (sign := _sign(codes.get(each.get("numFmtId", ""), "")))
        }
        xml = _worksheet(archive, sheet) if styles else b""
    for cell in _NUMBER.finditer(xml):
        style = _STYLE.search(cell[1])
        shown = styles.get(style[1] if style else b"0")
        if shown and not _OTHER_TYPE.search(cell[1]) and (place := _PLACE.search(cell[1])):
            yield (int(place[2]) - 1, column_number(place[1].decode())), shown


def _sign(code: str) -> str:
    """A per cent sign in quotes is only shown, and does not multiply by 100."""
    if PERCENT in _LITERAL.sub("", code):
        return PERCENT
    unit = "".join(map("".join, _LITERAL.findall(code.partition(";")[0]))).strip()
    return unit if re.search("[0#]|General", code) and units.is_known(unit) else ""


def _worksheet(archive: zipfile.ZipFile, name: str) -> bytes:
    files = {file for file, sheet in xlsx.sheet_names(archive.read).items() if sheet == name}
    return b"".join(archive.read(x) for x in archive.namelist() if PurePosixPath(x).name in files)


def _find(archive: zipfile.ZipFile, part: str, path: str) -> list[Element]:
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        return etree.fromstring(archive.read(part), parser).findall(path)
    except (KeyError, etree.XMLSyntaxError):
        return []
