import re

import pytest
from lxml import html as lxml_html

from pmxspec.document import Codelist, Condition, Document, Edition, Term, ValueLevel, cells
from pmxspec.document.base import Part
from pmxspec.writers import docx, html, outline, pdf
from pmxspec.writers.blocks import Paragraph, Table
from tests import documents
from tests.documents import EDITING_CONTROLS, marked
from tests.pmxspec.writers.reading import docx_text, pdf_text


def alternatives(part):
    """Copies of a part that each differ in one choice or tick, which cannot carry a marker."""
    for field, value in part:
        kind = cells.kind(type(part), field)
        if field in EDITING_CONTROLS or field in ("schema_version", "alternative"):
            continue
        if kind in ("choice", "tick"):
            other = not value if kind == "tick" else cells.choices(type(part), field)[0]
            yield field, part.replace(**{field: other})
        elif isinstance(value, Part):
            yield from ((name, part.replace(**{field: x})) for name, x in alternatives(value))
        elif isinstance(value, tuple) and isinstance(value[0], Part):
            yield from ((name, part.replace(**{field: [x]})) for name, x in alternatives(value[0]))


def block(document, title):
    return next(b for s in outline.sections(document) for b in s.blocks if b.title == title)


def rows(table):
    return [dict(zip(table.headings, row.cells, strict=True)) for row in table.rows]


def variable(document, name):
    return next(row for row in rows(block(document, "Variables")) if row["Name"] == name)


@pytest.mark.parametrize("form", ["page", "pdf", "docx"])
def test_every_field_of_the_model_is_shown(form, request):
    markers = {}
    edition = Edition.of(marked(Document, markers))
    if form == "pdf":
        request.getfixturevalue("pango")
        text = pdf_text(pdf.render(edition))
    elif form == "docx":
        text = docx_text(docx.render(edition))
    else:
        text = " ".join(lxml_html.fromstring(html.render_body(edition)).itertext())

    assert {"Term.nci_code", "Condition.values", "AttachedFile.size"} <= markers.keys()
    text = text.replace(edition.sha256, "").replace(edition.sha256[:12], "")
    # A narrow column may break a marker over two lines.
    lost = [
        field
        for field, marker in markers.items()
        if not re.search(r"(?<![m\d])" + r"\s?".join(marker), text)
    ]
    assert lost == []


def test_every_choice_and_tick_changes_what_is_shown():
    document = marked(Document)
    changed = list(alternatives(document))

    assert {"must_exist", "mandatory", "comparator", "rounding"} <= dict(changed).keys()
    shown = outline.sections(document)
    assert [field for field, other in changed if outline.sections(other) == shown] == []


def test_the_variable_table_shows_keys_and_the_codes_of_each_type():
    document = documents.complete()

    assert variable(document, "WT") == {
        "Key": "",
        "Name": "WT",
        "Label": "Body Weight",
        "Unit": "kg",
        "Type": "Num",
        "Rounding": "0.1",
        "Missing value": "-99",
        "Codes": "",
        "Notes": "",
        "Source": "",
    }
    assert [variable(document, name)["Key"] for name in ("USUBJID", "AFRLT")] == ["1", "2"]
    assert variable(document, "SEX")["Codes"] == "• M = Male\n• F = Female"
    assert variable(document, "SEXN")["Codes"] == "• 1 = Male\n• 2 = Female"
    assert variable(document, "FLGREAS")["Codes"] == "• 1 = No sample time\n• 2 = Outlier"


def test_a_long_codelist_is_listed_whole_once():
    terms = [Term(number=str(n)) for n in range(40)]
    document = documents.complete(codelists=[Codelist(id="sex", terms=terms)])

    assert variable(document, "SEXN")["Codes"].endswith("• 11\n… 40 codes in all, listed below")
    assert len(block(document, "Codelists").rows) == 40


def test_further_tables_leave_out_what_is_empty_throughout():
    conditions = [
        Condition(variable="SEX", values=["F"]),
        Condition(variable="WT", comparator="IN", values=["1", "2"]),
        Condition(variable="WT", values=[""], alternative=True),
    ]
    document = documents.with_variable(value_levels=[ValueLevel(conditions=conditions, length=0)])

    further = rows(block(document, "Further attributes"))
    assert [row["Name"] for row in further] == ["USUBJID", "SEX", "SEXN", "BMI", "FLGREAS"]
    assert "Display format" not in further[0]
    assert rows(block(document, "Value-level metadata")) == [
        {"Name": "X", "Conditions": 'SEX EQ F\nand WT IN (1, 2)\nor WT EQ ""', "Length": "0"}
    ]


def test_codelists_can_be_told_apart_and_a_missing_one_is_named():
    document = documents.with_variable(codelist="gone")
    document = document.replace(codelists=[*document.codelists, Codelist(id="b", name="Sex")])

    used = [row["Codelist"] for row in rows(block(document, "Further attributes"))]
    assert used == ["", "Sex (sex)", "Sex (sex)", "", "Flags", "gone (not defined)"]
    assert rows(block(document, "Codelists"))[-1]["Codelist name"] == "Sex (b)"


def test_columns_that_may_be_absent_are_named():
    blocks = outline.sections(documents.with_variable(must_exist=False))[2].blocks

    assert Paragraph("Every column must exist in the dataset, except X.") in blocks


def test_an_empty_document_has_five_sections_and_no_empty_table():
    sections = outline.sections(Document())

    assert [bool(section.blocks) for section in sections] == [True] * 5
    assert not [b for section in sections for b in section.blocks if isinstance(b, Table)]
