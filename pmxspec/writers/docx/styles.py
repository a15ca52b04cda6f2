"""The page and the named styles of the Word document, to match the PDF."""

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

TEXT_WIDTH = Mm(267)

_INK, _SOFT, _ACCENT = "1C2530", "55606D", "0B5C6B"

# Name: size, bold, colour, space before and space after, in points.
_PARAGRAPHS = {
    "Normal": (9, False, _INK, 0, 6),
    "Title": (20, True, _INK, 2, 10),
    "Subtitle": (11, False, _SOFT, 0, 0),
    "Heading 1": (13, True, _ACCENT, 14, 6),
    "Heading 2": (10, True, _INK, 10, 4),
    "TOC Heading": (13, True, _ACCENT, 10, 4),
    "toc 1": (9, False, _INK, 3, 0),
    "toc 2": (9, False, _INK, 1, 0),
    "Header": (8, False, _SOFT, 0, 0),
    "Footer": (8, False, _SOFT, 0, 0),
    "Table Text": (8, False, _INK, 2.5, 2.5),
    "Table Heading": (8, True, _INK, 2.5, 2.5),
    "Table Gap": (4, False, _INK, 0, 0),
}
_STATUSES = {"Approved": "17632F", "Draft": "B3261E"}
_TABLE = f"""
<w:tblPr {nsdecls("w")}>
  <w:tblBorders>
    <w:top w:val="single" w:sz="4" w:color="D9DEE4"/>
    <w:bottom w:val="single" w:sz="4" w:color="D9DEE4"/>
    <w:insideH w:val="single" w:sz="4" w:color="D9DEE4"/>
  </w:tblBorders>
  <w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar>
</w:tblPr>"""


def blank() -> Document:
    word = docx.Document()
    page = word.sections[0]
    page.orientation, page.page_width, page.page_height = WD_ORIENT.LANDSCAPE, Mm(297), Mm(210)
    page.left_margin = page.right_margin = Mm(15)
    page.top_margin, page.bottom_margin = Mm(20), Mm(17)
    page.header_distance = page.footer_distance = Mm(8)

    _add_paragraph_styles(word)
    for name, colour in _STATUSES.items():
        font = word.styles.add_style(name, WD_STYLE_TYPE.CHARACTER).font
        font.size, font.bold, font.color.rgb = Pt(11), True, RGBColor.from_string(colour)
    word.styles.add_style("Specification", WD_STYLE_TYPE.TABLE).element.append(parse_xml(_TABLE))

    for language in word.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-GB")
    # python-docx's own template would open in the compatibility mode of Word 2010.
    for setting in word.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    return word


def _add_paragraph_styles(word: Document) -> None:
    styles = word.styles
    for name, (size, bold, colour, before, after) in _PARAGRAPHS.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc"))
        style = styles[name]
        # The template's theme fonts, rules and tab stops would win over what is set here.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs"):
            inherited.getparent().remove(inherited)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold = "Arial", Pt(size), bold
        font.color.rgb = RGBColor.from_string(colour)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    for name in ("Header", "Footer", "toc 1", "toc 2"):
        leader = WD_TAB_LEADER.DOTS if name.startswith("toc") else WD_TAB_LEADER.SPACES
        tabs = styles[name].paragraph_format.tab_stops
        tabs.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT, leader)
    styles["toc 2"].paragraph_format.left_indent = Pt(14)
