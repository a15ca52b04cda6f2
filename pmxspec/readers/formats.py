"""Detects the format of a specification's file from its content, and calls its reader."""

import gc

from pydantic import ValidationError

from pmxspec import limits
from pmxspec.document import Package
from pmxspec.readers import (
    define,
    expansion,
    json,
    pmxspec_csv,
    sheets,
    text,
    workbook,
    xlsx,
    xml,
    yamlet,
    yspec,
)
from pmxspec.readers.errors import ReadError
from pmxspec.readers.pmwebspec import csv_files
from pmxspec.readers.reading import Notes, Reading, Source

MAX_MEGABYTES = limits.SPEC_FILE_BYTES // limits.MB


def read(source: Source) -> Reading:
    if len(source.content) > MAX_MEGABYTES * 2**20:
        raise ReadError(f"The file is larger than the limit of {MAX_MEGABYTES} MB.")
    notes = Notes()
    # Reading makes many objects and no garbage, and each collection would walk them all again.
    gc.disable()
    try:
        title, package = _read(source, notes)
    except ValidationError as error:
        raise ReadError(json.explain(error)) from None
    finally:
        gc.enable()
    expansion.check_codelists(package.datasets)
    return Reading(
        title, package, notes.all(), notes.stamps, notes.untyped, typeless=notes.typeless
    )


def _read(source: Source, notes: Notes) -> tuple[str, Package]:
    if json.looks_like_json(source.content):
        return "pmxspec JSON", json.read_package(source.content)
    if xml.looks_like_xml(source.content):
        return define.read(xml.parse(source, notes), notes)
    if xlsx.looks_like_workbook(source.content):
        return workbook.read(sheets_of(source, notes), notes, source.columns, source.sheets)
    content = text.decode(source, notes)
    if not content.strip():
        raise ReadError("The file is empty.")
    if yamlet.recognises(content):
        return yamlet.TITLE, yamlet.read(content, source, notes)
    if yspec.recognises(content):
        return yspec.TITLE, yspec.read(content, source, notes)
    if "CREATE TABLE `" in content[:10_000]:
        raise ReadError("This is the dump of a database. Use pmxspec migrate-pmwebspec.")
    sheet = sheets.from_csv(content)
    if package := pmxspec_csv.read(sheet, notes):
        return pmxspec_csv.TITLE, package
    return csv_files.read(sheet, content, notes) or workbook.read([sheet], notes, source.columns)


def sheets_of(source: Source, notes: Notes) -> list[sheets.Sheet]:
    if xlsx.looks_like_workbook(source.content):
        return xlsx.read(source.content, notes, percentages=True, most_text=limits.SPEC_CHARACTERS)
    return [sheets.from_csv(text.decode(source, notes))]
