"""Reads a release of CDISC's controlled terminology as NCI publishes it: text, Excel or ODM."""

import csv
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from pmxspec import limits
from pmxspec.document import standards
from pmxspec.document.base import MAX_LINE, NOT_IN_LINE
from pmxspec.readers import text, xlsx, xml
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes, Source
from pmxspec.readers.sheets import Sheet, from_csv
from pmxspec.readers.tables import Record, Table, plain

MAX_MEGABYTES = limits.TERMINOLOGY_FILE_BYTES // limits.MB

_HEADINGS = {
    "code": "code",
    "codelistcode": "codelist",
    "codelistextensibleyesno": "extensible",
    "codelistname": "name",
    "cdiscsubmissionvalue": "value",
    "cdiscsynonyms": "synonyms",
    "cdiscdefinition": "definition",
    "ncipreferredterm": "preferred",
}
_NCI = "{http://ncicb.nci.nih.gov/xml/odm/EVS/CDISC}"
_SET = re.compile("|".join(s.replace("-", ".?") for s in standards.PUBLISHING_SETS), re.IGNORECASE)


class Term(NamedTuple):
    """A term of a CDISC codelist: its submission value, NCI code and synonyms."""

    value: str
    code: str
    synonyms: str


@dataclass
class Codelist:
    """A CDISC codelist as the file gives it, with its terms."""

    code: str
    short_name: str
    name: str
    extensible: bool
    terms: list[Term] = field(default_factory=list)


@dataclass(frozen=True)
class Release:
    """A release of controlled terminology as it was read from a file."""

    publishing_set: str
    version: str
    """These two are empty where neither the file nor its name says them."""
    codelists: list[Codelist]


def read(source: Source, notes: Notes) -> Release:
    if len(source.content) > MAX_MEGABYTES * 2**20:
        raise ReadError(f"The file is larger than the limit of {MAX_MEGABYTES} MB.")
    if xml.looks_like_xml(source.content):
        root = xml.parse(source, notes)
        title, lists = root.get("FileOID", ""), list(map(_of_odm, root.iter("{*}CodeList")))
    else:
        table = _table(source, notes)
        title, lists = table.sheet.name, _of_table(table, notes)
    _check(lists)
    called = f"{title} {source.name}"
    kind, day = _SET.search(called), re.search(r"\d{4}-\d\d-\d\d", called)
    return Release(standards.publishing_set(kind[0]) if kind else "", day[0] if day else "", lists)


def _table(source: Source, notes: Notes) -> Table:
    if xlsx.looks_like_workbook(source.content):
        sheets = xlsx.read(source.content, notes)
    else:
        content = text.decode(source, notes)
        sheets = [from_csv(content) if _has_quoting(content) else _as_published(content)]
    for sheet in sheets:
        if table := Table.find(sheet, _HEADINGS, ("code", "codelist", "extensible", "value")):
            return table
    raise ReadError(
        "This is not NCI’s terminology: no table has the headings Code, Codelist Code, "
        "Codelist Extensible (Yes/No) and CDISC Submission Value."
    )


def _has_quoting(content: str) -> bool:
    """In NCI's own text a quotation mark is like any other character. Spreadsheets double it."""
    return "\t" not in content[:5_000] or content.lstrip().startswith('"') or '""' in content


def _as_published(content: str) -> Sheet:
    rows = list(csv.reader(content.split("\n"), delimiter="\t", quoting=csv.QUOTE_NONE))
    return Sheet("", rows, list(range(1, len(rows) + 1)), "\t")


def _of_table(table: Table, notes: Notes) -> list[Codelist]:
    records = list(table.records(notes))
    lists = {r["code"].upper(): _head(r) for r in records if not r["codelist"]}
    for record in (record for record in records if record["codelist"]):
        if not (codelist := lists.get(record["codelist"].upper())):
            raise ReadError(f"{record.place()}: no row defines the codelist {record['codelist']}.")
        codelist.terms.append(Term(record["value"], record["code"].upper(), record["synonyms"]))
    return list(lists.values())


def _head(record: Record) -> Codelist:
    if not re.fullmatch(r"[Cc]\w+", record["code"]):
        raise ReadError(f"{record.place('code')}: “{record['code'][:40]}” is not an NCI code.")
    extensible = plain(record["extensible"]) not in ("no", "n")
    return Codelist(record["code"].upper(), record["value"], record["name"], extensible)


def _of_odm(element: xml.Element) -> Codelist:
    if not (code := element.get(f"{_NCI}ExtCodeID")):
        raise ReadError(f"Line {element.sourceline}: this is not NCI’s terminology (no ExtCodeID).")
    terms = [
        Term(
            item.get("CodedValue", ""),
            item.get(f"{_NCI}ExtCodeID", ""),
            "; ".join(each.text or "" for each in item.findall(f"{_NCI}CDISCSynonym")),
        )
        for item in element.iter("{*}EnumeratedItem")
    ]
    short_name = element.findtext(f"{_NCI}CDISCSubmissionValue", "")
    extensible = element.get(f"{_NCI}CodeListExtensible") != "No"
    return Codelist(code, short_name, element.get("Name", ""), extensible, terms)


def _check(lists: list[Codelist]) -> None:
    if not lists:
        raise ReadError("The file holds no codelist.")
    seen = set()
    for codelist in lists:
        texts = [codelist.name, codelist.short_name, *(x for t in codelist.terms for x in t[:2])]
        if any(len(each) > MAX_LINE or NOT_IN_LINE.search(each) for each in texts):
            raise ReadError(f"The codelist {codelist.code} has a value that no cell can hold.")
        if not codelist.terms or codelist.code in seen or len(codelist.code) > 20:
            raise ReadError(f"The codelist {codelist.code[:40]} is empty, or there twice.")
        seen.add(codelist.code)
