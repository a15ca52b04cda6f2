"""Word tables. Rows are copies of one pattern: python-docx's cell objects are too slow for them."""

from collections.abc import Sequence
from copy import deepcopy

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.table import CT_Tbl
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Emu

from exports.renderers.blocks import Fields, Table
from exports.renderers.docx_styles import TEXT_WIDTH

_FIELD_SHARES = (0.2, 0.8)
_HEADER_FILL, _NAME_FILL = "E6F2F4", "F5F7F9"
# Word cuts off a row that may not split and is taller than the page, which holds about 45 lines.
_LINES_KEPT_TOGETHER = 15
_CHARACTERS_ACROSS = 150


def add_table(word: Document, table: Table) -> None:
    element = _start(word, table.shares)
    header = _pattern(table.shares, [_HEADER_FILL] * len(table.shares), keep_with_next=True)
    header[0].append(parse_xml(f"<w:tblHeader {nsdecls('w')}/>"))
    element.append(_filled(header, table.headings, table.shares))
    pattern = _pattern(table.shares, [""] * len(table.shares), keep_with_next=False)
    element.extend(_filled(pattern, row.cells, table.shares) for row in table.rows)


def add_fields(word: Document, fields: Fields) -> None:
    """A short list, such as a signature, stays on one page."""
    element = _start(word, _FIELD_SHARES)
    rows = list(fields.values.items())
    short = sum(_lines(row, _FIELD_SHARES) for row in rows) <= _LINES_KEPT_TOGETHER
    for row in rows:
        keep = short and row is not rows[-1]
        pattern = _pattern(_FIELD_SHARES, [_NAME_FILL, ""], keep_with_next=keep)
        element.append(_filled(pattern, row, _FIELD_SHARES))


def _start(word: Document, shares: Sequence[float]) -> CT_Tbl:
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
    if _lines(cells, shares) > _LINES_KEPT_TOGETHER:
        row[0].remove(row[0][0])
    for run, text in zip(list(row.iter(qn("w:r"))), cells, strict=True):
        if text:
            run.text = text
    return row


def _lines(cells: Sequence[str], shares: Sequence[float]) -> float:
    """A rough height of a row. A tab is as wide as about ten characters."""
    return max(
        1 + text.count("\n") + len(text.expandtabs(10)) / (_CHARACTERS_ACROSS * share)
        for text, share in zip(cells, shares, strict=True)
    )
