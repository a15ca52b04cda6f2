"""A draft goes out as a file, is changed there, and comes back."""

import io

import openpyxl
import pytest

from pmxspec.builtin import examples, templates
from pmxspec.document import Edition, cells, diff
from pmxspec.formats import FORMATS
from pmxspec.formats.revision import revised
from pmxspec.readers.errors import ReadError
from tests import documents
from tests.pmxspec.readers.reading import read, said, saved


def exported(document, key="xlsx"):
    return FORMATS[key].render(Edition.of(document))


@pytest.mark.parametrize(
    "key", ["xlsx", "json", "csv", "yspec", "define-xml", "pmwebspec-csv", "esub-csv"]
)
def test_a_file_that_nobody_changed_changes_nothing(key):
    for document in (documents.awkward(), examples.load("popk-oral"), templates.load("VS")):
        assert revised(document, read(exported(document, key))).document == document


def test_edits_in_excel_are_the_only_differences():
    document = documents.complete()
    book = openpyxl.load_workbook(io.BytesIO(exported(document)))
    sheet = book["Variables"]
    column = {cell.value: cell.column for cell in sheet[1]}
    row = {cell.value: cell.row for cell in sheet["C"]}
    for name, heading, value in [
        ("WT", "Unit", "lb"),
        ("BMI", "Variable", "BMIBL"),
        ("BMI", "Developer Notes", None),
        ("USUBJID", "Label", "Subject"),
    ]:
        sheet.cell(row[name], column[heading]).value = value
    sheet.append([8, "adppk", "HT", "Height", "float"])
    sheet.delete_rows(row["FLGREAS"])
    sheet.delete_rows(row["AFRLT"])

    revision = revised(document, read(saved(book)))
    assert [str(change) for change in diff.compare(document, revision.document)] == [
        "Variables › WT: Unit “kg” → “lb”",
        "Variables › BMIBL: Name “BMI” → “BMIBL”; Notes “At baseline.” → “”",
        "Variables › HT: added",
        "Variables › FLGREAS: removed",
        "Derivations › BMIBL: Variable “BMI” → “BMIBL”",
    ]
    assert "USUBJID, “Subject”: The template fixes the label" in said(revision)
    assert "AFRLT: The template requires it" in said(revision)


def test_a_short_table_leaves_what_it_does_not_mention():
    document = documents.complete()
    rows = (f"{v.name},{'Weight' if v.name == 'WT' else v.label}" for v in document.variables)
    revision = revised(document, read("\n".join(["Variable,Label", *rows])))
    assert revision.document == documents.changed(variables__wt__label="Weight")


def test_a_file_from_an_older_draft_or_another_study_is_told():
    content, newer = exported(documents.complete()), documents.changed(variables__wt__unit="g")
    assert "not as it was when this file was made" in said(revised(newer, read(content)))
    two = read("Dataset,Variable,Label\nDM,AGE,Age\nAE,AETERM,Term")
    with pytest.raises(ReadError, match=r"no dataset adppk\. It describes DM, AE"):
        revised(newer, two)


def test_mappings_travel_in_a_workbook_and_outlast_a_file_without_them():
    document = examples.load("pilot-adsl")
    edited = cells.update(document, "mappings.row2.where", lambda _: "AGE > 17")
    for key, expected in {"xlsx": edited, "csv": document, "define-xml": document}.items():
        reading = read(exported(edited, key))
        merged = revised(document, reading).document
        assert (merged.sources, merged.mappings) == (expected.sources, expected.mappings), key
