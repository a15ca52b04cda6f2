"""Adds tables to a Word document.

Rows are copies of one pattern: python-docx's cell objects are too slow for them.
"""

from collections.abc import Sequence
from copy import deepcopy

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Emu

from pmxspec.writers.blocks import PAPER_WIDTH, Fields, Table, is_tall
from pmxspec.writers.docx.styles import TEXT_WIDTH

_HEADER_FILL, _NAME_FILL = "E6F2F4", "F5F7F9"


def add_table(word: Document, table: Table) -> None:
    shares = table.shares(PAPER_WIDTH)
    element = _start(word, shares)
    header = _pattern(shares, [_HEADER_FILL] * len(shares), keep_with_next=True)
    header[0].append(parse_xml(f"<w:tblHeader {nsdecls('w')}/>"))
    element.append(_filled(header, table.headings, shares))
    pattern = _pattern(shares, [""] * len(shares), keep_with_next=False)
    element.extend(_filled(pattern, row.cells, shares) for row in table.rows)


def add_fields(word: Document, fields: Fields) -> None:
    """A short list, such as a signature, stays on one page."""
    element = _start(word, fields.shares)
    rows = list(fields.values.items())
    short = not is_tall(rows, fields.shares)
    for row in rows:
        keep = short and row is not rows[-1]
        pattern = _pattern(fields.shares, [_NAME_FILL, ""], keep_with_next=keep)
        element.append(_filled(pattern, row, fields.shares))


def _start(word: Document, shares: Sequence[float]) -> BaseOxmlElement:
    table = word.add_table(rows=0, cols=len(shares), style="Specification")
    table.autofit = False
    for column, share in zip(table.columns, shares, strict=True):
        column.width = _width(share)
    # Word joins two tables that have no paragraph between them.
    word.add_paragraph(style="Table Gap")
    return table._tbl


def _width(share: float) -> Emu:
    return Emu(int(TEXT_WIDTH * share))


def _pattern(
    shares: Sequence[float], fills: Sequence[str], *, keep_with_next: bool
) -> BaseOxmlElement:
    """An empty row. A cell with a fill is a heading."""
    keep = "<w:keepNext/>" if keep_with_next else ""
    cells = "".join(
        f"""<w:tc>
          <w:tcPr>
            <w:tcW w:type="dxa" w:w="{_width(share).twips}"/>
            {f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else ""}
          </w:tcPr>
          <w:p>
            <w:pPr><w:pStyle w:val="{"TableHeading" if fill else "TableText"}"/>{keep}</w:pPr>
            <w:r/>
          </w:p>
        </w:tc>"""
        for share, fill in zip(shares, fills, strict=True)
    )
    return parse_xml(f"<w:tr {nsdecls('w')}><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>")


def _filled(
    pattern: BaseOxmlElement, cells: Sequence[str], shares: Sequence[float]
) -> BaseOxmlElement:
    row = deepcopy(pattern)
    if is_tall([cells], shares):
        row[0].remove(row[0][0])
    for run, text in zip(list(row.iter(qn("w:r"))), cells, strict=True):
        if text:
            run.text = text
    return row
