"""Reads the sheets of analysis results metadata."""

import re
from collections.abc import Iterator

from pmxspec.document.study import AnalysisDataset, Display, Result
from pmxspec.readers.tables import Record
from pmxspec.readers.values import Fields, numbered
from pmxspec.readers.workbook import layout
from pmxspec.readers.workbook.book import Book, fill
from pmxspec.readers.workbook.where import WhereClauses

_CRITERION = re.compile(r'[\s,;]*(\w+)\s*\[((?:"[^"]*"|[^\]"])*+)\]')


def read(book: Book, where: WhereClauses) -> None:
    displays: dict[str, Fields] = {}
    for record in book.records(layout.DISPLAYS):
        if not record["name"] or record["name"] in displays:
            book.skip(record, "its ID is missing, or that of an earlier row")
            continue
        fields = displays[record["name"]] = Fields(Display, book.notes)
        fill(fields, record, "name", "title")
        book.links(fields, record, "links")
    criteria: dict[tuple[str, str], list[Record]] = {}
    for record in book.records(layout.CRITERIA):
        criteria.setdefault((record["display"], record["result"]), []).append(record)
    results: dict[str, list[Fields]] = {}
    for record in book.records(layout.RESULTS):
        if (name := record["display"]) not in displays:
            book.notes.add(record.place("display"), "The sheet of displays lacks this one.")
            displays[name] = Fields(Display, book.notes)
            displays[name].read("name", name, record.place)
        listed = criteria.pop((name, record["name"]), [])
        results.setdefault(name, []).append(_result(book, where, record, listed))
    for record in (record for records in criteria.values() for record in records):
        book.skip(record, "its result is not among the results")
    for name, fields in displays.items():
        fields["results"] = numbered(results.get(name, []))
    book.assembly.study["displays"] = numbered(displays.values())


def _result(book: Book, where: WhereClauses, record: Record, listed: list[Record]) -> Fields:
    fields = Fields(Result, book.notes)
    fill(fields, record, "name", "description", "reason", "purpose", "parameter")
    fill(fields, record, "documentation", "documentation_links", "code_context", "code")
    book.comment(fields, record)
    book.links(fields, record, "code_links")
    datasets: dict[str, Fields] = {}
    said = [fields.get("comment", "")]

    def dataset(name: str) -> Fields:
        found = datasets.setdefault(name.upper(), Fields(AnalysisDataset, book.notes))
        found.setdefault("name", name)
        found.setdefault("variables", ())
        return found

    selections = [(name, text, record.place("criteria")) for name, text in _criteria(record)]
    selections += [(row["name"], row["where"], row.place("where")) for row in listed]
    for name, text, place in selections:
        found, words = where.read(text, place)
        own = f"{name.upper()}."
        if name:
            dataset(name)["conditions"] = [
                each.replace(variable=each.variable.removeprefix(own)) for each in found
            ]
        said.append((words or "") if name else text)
    named = [(record, "", record["variables"]), *((r, r["name"], r["variables"]) for r in listed)]
    for row, owner, text in named:
        for variable in re.findall(r"[^\s,;]+", text):
            stated, _, name = variable.rpartition(".")
            if stated := stated or owner or (next(iter(datasets)) if len(datasets) == 1 else ""):
                dataset(stated)["variables"] += (name.upper(),)
            else:
                place = f"{row.place('variables')}, “{name}”"
                book.notes.add(place, "The variable was left out: write it as DATASET.NAME.")
    fields.read("comment", "\n".join(filter(None, said)), record.place)
    fields["datasets"] = numbered(datasets.values())
    return fields


def _criteria(record: Record) -> Iterator[tuple[str, str]]:
    """From `ADQS[PARAMCD EQ TOTAL] ADSL[SAFFL EQ Y]`. Any rest comes without a dataset."""
    text, position = record["criteria"], 0
    while match := _CRITERION.match(text, position):
        yield match[1], match[2].strip()
        position = match.end()
    if rest := text[position:].strip():
        yield "", rest
