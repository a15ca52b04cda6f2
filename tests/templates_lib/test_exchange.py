import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from audit import trail
from pmxspec.document import Term, canonical
from templates_lib import actions
from templates_lib.models import Template, TemplateVariable
from tests.documents import changed, complete

ADMIN = "/admin/templates_lib/template"


@pytest.fixture
def upload(as_user, admin):
    def post(content, **form):
        content = content if isinstance(content, bytes) else canonical.dumps(content).encode()
        form["file"] = SimpleUploadedFile("t.json", content)
        return as_user(admin).post(f"{ADMIN}/import/", form, follow=True).text

    return post


def named(name):
    return Template.objects.get(name=name).latest.document


def test_a_clone_is_equal_and_independent(as_user, admin, ppk):
    as_user(admin).post(f"{ADMIN}/{ppk.pk}/clone/", {"name": "House"})
    assert named("House") == changed(ppk.latest.document, info__dataset_type="House")
    actions.delete(
        actor=admin, row=TemplateVariable.objects.get(template__name="House", name="PART")
    )
    assert ppk.versions.count() == 1
    assert (
        "already exists" in as_user(admin).post(f"{ADMIN}/{ppk.pk}/clone/", {"name": "House"}).text
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_export_is_imported_whole(as_user, admin, ppk, upload, encoding):
    text = as_user(admin).get(f"{ADMIN}/{ppk.pk}/v1/export/").text
    assert "Published Moved version 1" in upload(text.encode(encoding), name="Moved")
    assert named("Moved") == changed(ppk.latest.document, info__dataset_type="Moved")


def test_an_import_replaces_a_template_only_when_asked(ppk, upload):
    old = ppk.latest.document
    new = changed(old, variables__dv__unit="nM", flags=old.flags[:-1])
    assert "There is a template PPK-CDISC" in upload(new)
    assert "Published PPK-CDISC version 2" in upload(new, replace="on")
    assert named("PPK-CDISC") == new
    assert trail.about(ppk).filter(action="template published")[0].details["changes"] == [
        "Variables › DV: Unit “ng/mL” → “nM”",
        "Flags › 6: removed",
    ]
    assert TemplateVariable.history.filter(history_type="~").count() == 1


def test_what_a_template_cannot_hold_is_listed_not_dropped(db, upload):
    page = upload(complete(), name="Mine")
    assert "Included studies › ABC-101: removed" in page
    assert not Template.objects.exists()
    upload(complete(), name="Mine", partly="on")
    assert [v.name for v in named("Mine").variables] == [v.name for v in complete().variables]


def test_a_bar_in_a_term_survives(ppk, upload):
    terms = [Term(text="a|b", number="1", decode="c \\| d\\"), Term(text="|", number="2")]
    upload(changed(ppk.latest.document, codelists__ethnicity__terms=terms), name="Bars")
    assert named("Bars").codes()["aethnic"] == {"a|b": "c \\| d\\", "|": ""}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"one,two", "a layout that pmxspec knows"),
        (changed(variables__wt__label="x" * 41), "the limit is 40"),
        (changed(flags__f1__number=99_999), "Flags › 99999 › number"),
        (changed(info__dataset_type="x" * 101), "at most 100 characters"),
        (changed(info__dataset_type=""), "give a name"),
    ],
    ids=["csv", "rule", "column", "name", "nameless"],
)
def test_a_bad_file_leaves_nothing(db, upload, content, message):
    assert message in upload(content, partly="on")
    assert not Template.objects.exists()


def test_a_sort_key_becomes_required(db, upload):
    upload(changed(general__sort_keys=["WT"]), name="Mine", partly="on")
    assert [v.name for v in named("Mine").variables if v.required] == ["USUBJID", "AFRLT", "WT"]


def test_names_do_not_differ_by_case_alone(as_user, admin, ppk, upload):
    assert "There is a template" in upload(ppk.latest.document, name="ppk-cdisc")
    assert "letter case only" in as_user(admin).post(f"{ADMIN}/add/", {"name": "blank"}).text
