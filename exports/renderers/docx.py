"""A real Word document: heading styles, a contents field, repeated table headers."""

import io
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from exports.renderers import facts, outline
from specs.document import Edition

_TEXT_MM = 265
_ACCENT, _RED, _GREEN = (RGBColor.from_string(code) for code in ("0B5C6B", "B3261E", "17632F"))


def render(edition: Edition) -> bytes:
    word, sections, identity = docx.Document(), outline.whole(edition), facts.identity(edition)
    _define_styles(word)
    _frame_pages(word, edition)
    properties = word.core_properties
    properties.title, properties.author, properties.comments = identity[:255], "pmxspec", ""

    word.add_paragraph("Dataset specification", "Subtitle")
    word.add_paragraph(edition.document.general.title or identity, "Title")
    for line in (identity, *(map(str, edition.signatures or ["DRAFT: not approved"]))):
        word.add_paragraph(line)
    _add_contents(word, sections)
    for number, section in enumerate(sections, 1):
        heading = word.add_heading(f"{number}. {section.title}", 1)
        heading.paragraph_format.page_break_before = number == 1
        heading._p.insert(1, _element("bookmarkStart", id=number, name=_bookmark(number)))
        heading._p.append(_element("bookmarkEnd", id=number))
        tables = [table for table in section.tables if table.rows]
        for table in tables:
            _add_table(word, table)
        if not tables:
            word.add_paragraph("None.")
    output = io.BytesIO()
    word.save(output)
    return output.getvalue()


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(
        f"w:{tag}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()}
    )


def _bookmark(number: int) -> str:
    return f"_Toc90000000{number}"


def _define_styles(word: Any) -> None:
    styles = word.styles
    styles["Normal"].font.name, styles["Normal"].font.size = "Arial", Pt(10)
    styles["Normal"].paragraph_format.space_after = Pt(4)
    for name in ("Title", "Subtitle", "Heading 1", "Heading 2"):
        styles[name].font.color.rgb = _ACCENT
    for name in ("Table Text", "Table Heading", "toc 1"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    for name in ("Table Text", "Table Heading"):
        styles[name].font.size, layout = Pt(8.5), styles[name].paragraph_format
        layout.space_before = layout.space_after = Pt(1.5)
        layout.line_spacing = 1
    styles["Table Heading"].font.bold = True
    styles["Table Heading"].paragraph_format.keep_with_next = True
    contents = styles["toc 1"].paragraph_format.tab_stops
    contents.add_tab_stop(Mm(150), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    for name in ("Header", "Footer"):
        styles[name].font.size, stops = Pt(8), styles[name].paragraph_format.tab_stops
        stops.clear_all()
        stops.add_tab_stop(Mm(_TEXT_MM), WD_TAB_ALIGNMENT.RIGHT)


def _frame_pages(word: Any, edition: Edition) -> None:
    page = word.sections[0]
    page.orientation, page.page_width, page.page_height = WD_ORIENT.LANDSCAPE, Mm(297), Mm(210)
    page.left_margin = page.right_margin = Mm(16)
    page.top_margin = page.bottom_margin = Mm(22)
    header, footer = page.header.paragraphs[0], page.footer.paragraphs[0]
    header.add_run(f"{facts.identity(edition)}\t")
    status = header.add_run(edition.status).font
    status.bold, status.size, status.color.rgb = True, Pt(12), _GREEN if edition.approved else _RED
    footer.add_run(f"SHA-256 {edition.sha256}\tPage ")
    _add_field(footer, "PAGE")
    footer.add_run(" of ")
    _add_field(footer, "NUMPAGES")


def _add_field(paragraph: Paragraph, instruction: str, *, close: bool = True) -> None:
    code = _element("instrText")
    code.text = instruction
    begin, separate, end = (
        _element("fldChar", fldCharType=t) for t in ("begin", "separate", "end")
    )
    for part in (begin, code, separate, end) if close else (begin, code, separate):
        paragraph.add_run()._r.append(part)


def _add_contents(word: Any, sections: list[outline.Section]) -> None:
    """Only the word processor knows the page numbers, so it is asked to fill them on opening."""
    word.add_paragraph("Contents", "Subtitle").paragraph_format.space_before = Pt(24)
    for number, section in enumerate(sections, 1):
        entry = word.add_paragraph(style="toc 1")
        if number == 1:
            _add_field(entry, r'TOC \o "1-1" \h', close=False)
        entry.add_run(f"{number}. {section.title}\t")
        _add_field(entry, rf"PAGEREF {_bookmark(number)} \h")
    entry.add_run()._r.append(_element("fldChar", fldCharType="end"))
    word.settings.element.find(qn("w:compat")).addprevious(_element("updateFields", val="true"))


def _add_table(word: Any, content: outline.Table) -> None:
    if content.title:
        word.add_heading(content.title, 2)
    table = word.add_table(0, len(content.widths), "Table Grid")
    table.autofit = False
    for column, share in zip(table.columns, content.percentages, strict=True):
        column.width = Mm(_TEXT_MM * share / 100)
    # Setting a style by name searches all styles, for every cell.
    text, heading = (word.styles[name].style_id for name in ("Table Text", "Table Heading"))
    for cells in [content.header, *content.rows] if content.header else content.rows:
        row, is_header = table.add_row(), cells is content.header
        if is_header:
            row._tr.get_or_add_trPr().append(_element("tblHeader"))
        for cell, value in zip(row.cells, cells, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = heading if is_header else text
            paragraph.add_run(str(value))
            if is_header:
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill="EEF2F5"))
    word.add_paragraph(style="Table Text")
