"""Writes the pages of displays as a Word document."""

import io
from collections.abc import Callable, Sequence

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_LINE_SPACING
from docx.shared import Inches, Pt
from docx.table import Table, _Row
from docx.text.paragraph import Paragraph

from pmxspec.displays.pages import FIGURE_LINES, LETTER_POINTS, LINE_POINTS, POINTS, Book, Page
from pmxspec.writers.docx import add_field, element, save, without_properties

_CENTRE = WD_ALIGN_PARAGRAPH.CENTER


def render(book: Book) -> bytes:
    word = _blank(book)
    _title(word, [book.title])
    word.add_paragraph("\n".join([*book.about, "", "Contents", ""])).alignment = _CENTRE
    for place, entries in enumerate(book.contents):
        word.add_paragraph().paragraph_format.page_break_before = bool(place)
        table = _table(word, (20, 60, 6))
        for entry in entries:
            row = _add_row(
                table, [entry.name, f"{entry.title}\n", str(entry.page)], lambda _: False
            )
            for paragraph in (cell.paragraphs[0] for cell in row.cells):
                paragraph._p.append(link := element("hyperlink", anchor=entry.anchor))
                link.append(paragraph.runs[0]._r)
    landscape = False
    for number, page in enumerate(book.pages):
        if turns := page.is_landscape != landscape:
            word.add_section()
            _set_paper(word, landscape := page.is_landscape)
        top = word.add_paragraph(page.top)
        top.paragraph_format.page_break_before = not turns
        if page.anchor:
            top._p.append(element("bookmarkStart", id=str(number), name=page.anchor))
            top._p.append(element("bookmarkEnd", id=str(number)))
        _add_page(word, page)
    return save(word)


def _blank(book: Book) -> Document:
    word = without_properties(docx.Document())
    word.core_properties.title = book.title[:255]
    normal, spacing = word.styles["Normal"], word.styles["Normal"].paragraph_format
    normal.font.name, normal.font.size = "Courier New", Pt(POINTS)
    spacing.space_before, spacing.space_after, spacing.line_spacing = 0, 0, Pt(LINE_POINTS)
    word.styles["Footer"].font.size = Pt(7)
    _set_paper(word, landscape=False)
    footer = word.sections[0].footer.paragraphs[0]
    footer.text, footer.alignment = f"{book.footer}, page ", _CENTRE
    add_field(footer, "PAGE")
    return word


def _set_paper(word: Document, landscape: bool) -> None:
    paper = word.sections[-1]
    paper.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    paper.page_width, paper.page_height = map(Inches, (11, 8.5) if landscape else (8.5, 11))
    paper.left_margin = paper.right_margin = paper.top_margin = paper.bottom_margin = Inches(1)


def _add_page(word: Document, page: Page) -> None:
    title = _title(word, [*page.titles, ""])
    if page.anchor:
        title._p.get_or_add_pPr().append(element("outlineLvl", val="0"))
    if page.figure:
        holder = word.add_paragraph()
        holder.paragraph_format.line_spacing_rule = WD_LINE_SPACING.SINGLE
        size = Pt(FIGURE_LINES * LINE_POINTS)
        holder.add_run().add_picture(io.BytesIO(page.figure), height=size)
    table = _table(word, page.widths)
    rows = [_add_row(table, cells, page.is_centred) for cells in (page.headings, *page.rows)]
    for row, sides in ((rows[0], ("top", "bottom")), (rows[-1], ("bottom",))):
        for cell in row.cells:
            cell._tc.get_or_add_tcPr().append(borders := element("tcBorders"))
            borders.extend(element(side, val="single", sz="4") for side in sides)
            if row is rows[0]:
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
    word.add_paragraph("\n".join(page.notes))


def _title(word: Document, lines: Sequence[str]) -> Paragraph:
    paragraph = word.add_paragraph()
    paragraph.alignment, paragraph.add_run("\n".join(lines)).bold = _CENTRE, True
    return paragraph


def _table(word: Document, widths: Sequence[int]) -> Table:
    table = word.add_table(0, len(widths))
    table.autofit = False
    table._tbl.tblPr.insert_element_before(margins := element("tblCellMar"), "w:tblLook")
    margins.extend(element(side, w="0", type="dxa") for side in ("left", "right"))
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width * LETTER_POINTS)
    return table


def _add_row(table: Table, texts: Sequence[str], is_centred: Callable[[int], bool]) -> _Row:
    row = table.add_row()
    for place, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
        (paragraph := cell.paragraphs[0]).add_run(text)
        paragraph.alignment = _CENTRE if is_centred(place) else None
    return row
