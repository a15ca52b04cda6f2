import io

import pytest
from pypdf import PdfReader

from pmxspec.document import Condition, ValueLevel
from pmxspec.formats import FORMATS
from tests import documents
from tests.pmxspec.writers import reading


@pytest.fixture(scope="module")
def content(pango):
    level = ValueLevel(label="Of men", conditions=[Condition(variable="SEX", values=["M"])])
    document = documents.changed(documents.awkward(), variables__wt__value_levels=[level])
    return FORMATS["define-pdf"].render(documents.signed(document))


def titles(outline):
    return [titles(item) if isinstance(item, list) else item.title for item in outline]


def test_each_variable_and_codelist_has_a_bookmark_to_its_page(content):
    reader = PdfReader(io.BytesIO(content))
    names = ["USUBJID", "AFRLT", "SEX", "SEXN", "WT", "BMI", "FLGREAS", "X"]
    assert titles(reader.outline) == [
        *("Contents", "Dataset", "Variables of ADPPK", names, "Value-level metadata"),
        *("Codelists", ["Flags", "Sex"], "Flags"),
    ]
    for mark in reader.outline[3]:
        assert mark.title in reader.pages[reader.get_destination_page_number(mark)].extract_text()


def test_codes_link_to_their_codelist(content):
    pages = PdfReader(io.BytesIO(content)).pages
    targets = {link.get_object().get("/Dest") for page in pages for link in page.get("/Annots", [])}
    assert {"row-codelists.sex", "row-codelists.flags"} <= targets


@pytest.mark.parametrize(
    "text",
    [
        *("Body Weight[kg] float 8", "1=Male, 2=Female", "DM.USUBJID", "Weight / height squared"),
        *("SEX EQ M Of men", "Missing value: -99", "APPROVED", documents.AWKWARD),
    ],
)
def test_what_it_says(content, text):
    assert reading.squeezed(text) in reading.squeezed(reading.pdf_text(content))
