"""Writes the control records that read the NONMEM file: $INPUT, $DATA and, if needed, $SIZES."""

import textwrap

from pmxspec.data.nonmem_layout import Layout, is_label
from pmxspec.document import Document, Edition
from pmxspec.programs.program import Program
from pmxspec.writers.errors import RenderError

_WIDTH = 72
_DEFAULT_PD = 50
_SUPPLIED = {"EVID", "MDV"}
"""The data items that NM-TRAN adds where they are absent."""
_FILE_NAME = 80


def render(edition: Edition) -> bytes:
    program = Program(edition)
    layout, file = program.nonmem, f"{program.stem}_nm.csv"
    if len(file) > _FILE_NAME:
        problem = f"NM-TRAN takes a file name of up to {_FILE_NAME} characters, and {file} is more."
        raise RenderError.at(program.document, "general.dataset_name", problem)
    for name in (name for name in layout.numbers if not is_label(name)):
        problem = f"“{name}” is no NONMEM label: up to 24 letters, digits or _, a letter first."
        raise RenderError.at(program.document, f"variables.{layout.columns[name].id}.name", problem)
    items = list(map(layout.item, layout.columns))
    about = (
        f"These are for {file}, which pmxspec and its generated programs write. In that file "
        "the header starts with #, and so does a record without an ID or a time. IGNORE=@ would "
        "skip every row that starts with a letter."
    )
    lines = [
        *_comment(f"{program.header}\n\n{about}"),
        "",
        *_sizes(items, program.stem),
        *_record("$INPUT", items),
        *_record("$DATA", [file, "IGNORE=#", *(f"IGNORE=({each})" for each in layout.ignored)]),
        *_comment("\n".join(_remarks(layout, program.document))),
    ]
    return "".join(f"{line}\n" for line in lines).encode("ascii", "backslashreplace")


def warnings(document: Document) -> list[str]:
    return list(Layout(document).warnings())


def _sizes(items: list[str], title: str) -> list[str]:
    """$SIZES must come before $PROBLEM, and $INPUT after it, so $PROBLEM is written with it."""
    supplied = len(_SUPPLIED - set(items))
    if sum("DROP" not in item.split("=") for item in items) + supplied <= _DEFAULT_PD:
        return []
    return [f"$SIZES PD={len(items) + supplied}", f"$PROBLEM {title}"]


def _remarks(layout: Layout, document: Document) -> list[str]:
    remarks = list(layout.warnings())
    if (subject := layout.roles.get("ID", "ID")) != "ID":
        remarks.append(f"ID is the column {subject}.")
    if "TIME" in document.key_order() and layout.columns["TIME"].type == "Char":
        remarks.append("The programs sort TIME as text, so give them 08:00, not 8:00.")
    if not layout.ignored:
        remarks.append("The dataset has no exclusion column (EXCLF, FLAG or C).")
    if "FLAG" in layout.columns:
        remarks.append("FLAG is taken to exclude records. If it does not, remove it from $DATA.")
    if "FLGREAS" in layout.numbers:
        remarks.append("Flagged rows are kept. To leave them out, add IGNORE=(FLGREAS.GT.0).")
    return remarks


def _record(name: str, items: list[str]) -> list[str]:
    text = " ".join([name, *items])
    return textwrap.wrap(
        text, _WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _comment(text: str) -> list[str]:
    """Up to 66 characters a line, since a SHA-256 has 64. A final & would join the next line."""
    lines = (part for line in text.splitlines() for part in textwrap.wrap(line, 66) or [""])
    return [f"; {line}".rstrip() + ("." if line.endswith("&") else "") for line in lines]
