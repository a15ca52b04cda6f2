import csv
import io
from dataclasses import replace
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from audit.models import Event
from pmxspec.document import Term
from pmxspec.readers import terminology as reader
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes, Source
from specs.actions import creation, drafts, locks
from specs.actions.guards import Refused
from templates_lib.terminology import actions, checking, picking
from templates_lib.terminology.models import Release, StandardList
from tests.documents import changed
from tests.fixtures.specs import batch, submitted
from tests.templates_lib.terminology.releases import RELEASE, SEX

TEXT = (
    "Code\tCodelist Code\tCodelist Extensible (Yes/No)\tCodelist Name\tCDISC Submission Value\t"
    "CDISC Synonym(s)\tCDISC Definition\tNCI Preferred Term\n"
    'C66742\t\tNo\tNo Yes Response\tNY\t\t"Yes" or not\tNY\n'
    'C48660\tC66742\t\tNo Yes Response\tNA\tNot Applicable\t5" of µ\tNot Applicable\n'
)


def read(content, name=""):
    return reader.read(Source(name, content), Notes())


@pytest.mark.parametrize("kind", ["ADaM", "CDASH"])
def test_text_and_odm_say_the_same(shared, kind):
    stem = shared / f"corpus/terminology/{kind}_Terminology_2022-03-25"
    content = stem.with_suffix(".txt").read_bytes()
    text, odm = read(content, stem.name), read(stem.with_suffix(".odm.xml").read_bytes())

    assert (odm.publishing_set, odm.version) == (kind, "2022-03-25")
    assert text == odm
    assert sum(1 + len(each.terms) for each in text.codelists) == len(content.splitlines()) - 1


def test_the_workbook_and_a_set_with_a_hyphen(shared):
    folder = shared / "corpus/terminology"
    adam, define = (folder / f"{x}_Terminology_2022-03-25.txt" for x in ("ADaM", "Define-XML"))
    assert read(adam.with_suffix(".xls").read_bytes()) == read(adam.read_bytes(), adam.name)
    assert read(define.read_bytes(), define.name).publishing_set == "DEFINE-XML"


def resaved(delimiter):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(x.split("\t") for x in TEXT.splitlines())
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.replace("\n", "\r\n").encode("cp1252"),
        resaved("\t").encode("utf-16"),
        f"Title\n\n{resaved(';')}".encode("utf-8-sig"),
    ],
)
def test_as_published_and_as_saved_again(content):
    term = reader.Term("NA", "C48660", "Not Applicable")
    expected = reader.Codelist("C66742", "NY", "No Yes Response", False, [term])
    assert read(content).codelists == [expected]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\tb\n1\t2", "not NCI’s terminology"),
        (TEXT.replace("C48660\tC66742", "C48660\tC1"), "Line 3: no row defines the codelist C1"),
        (TEXT[:-30], "may have been cut off"),
        ("<ODM><CodeList/></ODM>", "Line 1: this is not NCI’s terminology"),
    ],
)
def test_what_is_not_terminology_is_refused(content, message):
    with pytest.raises(ReadError, match=message):
        read(content.encode())


def test_an_admin_loads_a_release_once_and_removes_it(as_user, admin):
    def post(name, **form):
        form["file"] = SimpleUploadedFile(name, TEXT.encode())
        return as_user(admin).post("/admin/terminology/release/add/", form, follow=True).text

    assert "The file does not say" in post("SDTM Terminology.txt")
    assert "says SDTM" in post("SDTM.txt", publishing_set="SEND", version="2024-03-29")
    post("SDTM Terminology.txt", version="2024-03-29")
    assert "SDTM 2024-03-29 is loaded already" in post("sdtm_2024-03-29.txt")
    assert StandardList.objects.get().terms == [["NA", "C48660", "Not Applicable"]]

    address = f"/admin/terminology/release/{Release.objects.get().pk}/delete/"
    as_user(admin).post(address, {"post": "yes"})
    assert not StandardList.objects.exists()
    actions = Event.objects.values_list("action", flat=True).filter(action__startswith="term")
    assert list(actions) == ["terminology removed", "terminology loaded"]


@pytest.fixture
def release(admin):
    return actions.load(actor=admin, **RELEASE)


def with_term(code, named="", **term):
    terms = [Term(id="t", number="1", **term)]
    paths = {"nci_code": code, "terminology": named, "terms": terms}
    return changed(**{f"codelists__sex__{field}": value for field, value in paths.items()})


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (with_term("C66731", text="F", nci_code="C16576"), None),
        (with_term("C1", text="Anything"), None),
        (with_term("C71620", text="drop", extended=True), None),
        (with_term("C66731", text="female"), ("error", "cannot be extended. Write “F”.")),
        (with_term("C66731", text="X", extended=True), ("error", "cannot be extended.")),
        (with_term("C66731", "SDTM 2020-01-01", text="X"), ("warning", "cannot be extended.")),
        (with_term("C66731", text="F", nci_code="C1"), ("warning", "C16576 in SEX of SDTM 2024")),
        (with_term("C71620", text="drop"), ("warning", "Tick Extension")),
        (with_term("C71620", text="ML", extended=True), ("warning", "Write “mL”.")),
    ],
)
def test_findings(release, document, expected, django_assert_num_queries):
    with django_assert_num_queries(1):
        found = checking.check(document)
    assert [(f.severity, expected[1] in f.message) for f in found] == (
        [(expected[0], True)] if expected else []
    )


def test_the_named_release_decides_and_an_error_blocks_submission(release, admin, author):
    wider = replace(SEX, terms=[*SEX.terms, reader.Term("U", "C17998", "")])
    actions.load(actor=admin, **RELEASE | {"version": date(2025, 1, 1), "codelists": [wider]})

    assert submitted(author, with_term("C66731", text="U")).latest
    with pytest.raises(Refused, match="“U” is not in SEX of SDTM 2024-03-29"):
        submitted(author, with_term("C66731", "SDTM 2024-03-29", text="U"))


def test_picking_starts_a_codelist_or_adds_to_it(release, author):
    (match,) = picking.search("unit milli", "")
    assert [term[0] for term in match.terms] == ["mg"]
    spec = creation.from_document(actor=author, document=changed())
    pick = {"op": "pick-terms", "variable": "usubjid", "source": match.codelist.pk}
    edits = [pick | {"id": "a", "values": ["mL"]}, pick | {"id": "b", "values": []}]
    draft = locks.acquire(actor=author, spec=spec)
    document = drafts.save(actor=author, spec=spec, batch=batch(draft, *edits))[0].document

    picked = document.codelists_by_id()[document.variables[0].codelist]
    assert (picked.id, picked.nci_code, picked.terminology) == ("a", "C71620", "SDTM 2024-03-29")
    assert [(t.text, t.nci_code) for t in picked.terms] == [("mL", "C28254"), ("mg", "C28253")]
