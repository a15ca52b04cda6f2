import pytest

from exports import bodies
from pmxspec.document import IncludedStudy, Variable
from specs.actions import creation, custody, drafts, locks
from specs.models import Occurrence
from specs.search import consistency, index
from specs.search.queries import Search
from tests.documents import changed, complete, with_variable
from tests.fixtures.specs import batch, revise, sign, submit, submitted


def found(user, text, table=""):
    return [(each.table, each.name) for each in Search(user).matching(text, table)]


def warnings(user, spec):
    findings = consistency.check(user, spec, spec.current_document)
    return {finding.path: finding.message for finding in findings}


@pytest.mark.parametrize(
    ("text", "table", "expected"),
    [
        ("sex", "", [("variables", "SEX"), ("variables", "SEXN")]),
        ("KG weight body", "", [("variables", "WT"), ("variables", "BMI")]),
        ("female", "variables", [("variables", "SEX"), ("variables", "SEXN")]),
        ("squared", "derivations", [("derivations", "BMI")]),
        ("modeller", "", [("flags", "2")]),
        ("%", "", []),
    ],
)
def test_what_is_found(author, spec, text, table, expected):
    assert sorted(found(author, text, table)) == sorted(expected)


def test_a_name_comes_before_a_mention(author):
    submitted(author, with_variable(name="AAA", notes="As WT"))
    assert found(author, "wt") == [("variables", "WT"), ("variables", "AAA")]


@pytest.mark.parametrize("rare", [0, 2, 200])
def test_rare_and_common_words_are_ranked_alike(author, monkeypatch, rare):
    monkeypatch.setattr("specs.search.queries._RARE", rare)
    rows = {"A": ("x", "per dose"), "B": ("Dose level", ""), "DOSEA": ("x", ""), "DOSE": ("x", "")}
    rows |= {"C": ("x", "does"), "D": ("Last dose", ""), "E": ("x", "ose_dos")}
    extra = [Variable(name=name, label=label, notes=notes) for name, (label, notes) in rows.items()]
    submitted(author, complete(variables=[*complete().variables, *extra]))
    expected = ["DOSE", "DOSEA", "AFRLT", "B", "D", "A"]
    assert [name for _, name in found(author, "dose")] == expected
    assert [each.name for each in Search(author).matching("dose", limit=4)] == expected[:4]
    assert [name for _, name in found(author, "e_d")] == ["E"]
    assert [name for _, name in found(author, "q")] == ["USUBJID", "BMI", "BMI"]


def test_equal_definitions_are_one_result(author):
    specs = [submitted(author) for _ in range(5)]
    search = Search(author)
    (result,) = search.results(search.matching("AFRLT"))
    assert [source.slug for source in result.sources] == [spec.slug for spec in specs[:1:-1]]
    assert result.others == 2


def test_only_the_latest_version_of_what_is_not_archived(author, admin, spec):
    revise(author, spec, variables__wt__name="MASSKG")
    assert (found(author, "wt"), found(author, "masskg")) == ([], [("variables", "MASSKG")])
    custody.archive(actor=admin, spec=spec, reason="Old")
    assert found(author, "masskg") == []


def test_versions_from_before_the_index_are_caught_up(author, spec):
    Occurrence.objects.all().delete()
    index.catch_up()
    assert found(author, "AFRLT") == [("variables", "AFRLT")]


def test_a_restricted_project_shows_nowhere(as_user, author, other_author, secret):
    document = changed(with_variable(name="HIDDEN"), variables__wt__unit="stone")
    hidden = submitted(author, document, project=secret)
    own = creation.from_document(actor=other_author, document=complete())
    assert (found(other_author, "hidden"), warnings(other_author, own)) == ([], {})
    assert found(author, "hidden")
    assert warnings(author, own)
    client = as_user(other_author)
    pages = ("search/?q=sex", "track/?study=ABC-101", f"{own}/draft/panel/?table=variables&q=sex")
    for page in pages:
        assert f"/{hidden.slug}/" not in client.get(f"/specs/{page}").text
    assert client.get(f"/specs/compare/?spec={own}&spec={hidden}").status_code == 404

    borrow = {"op": "borrow", "table": "variables", "version": hidden.latest_id, "id": "x"}
    _, outcome = drafts.save(actor=other_author, spec=own, batch=batch(own.draft, borrow))
    assert "not open to you" in outcome["refused"]["0"]


def test_differences_within_a_compound_are_warnings(author, spec):
    document = changed(
        info__compound="abc-123",
        variables__wt__unit="lb",
        variables__bmi__label="BMI",
        variables__afrlt__type="Char",
        codelists__sex__terms__f__number="0",
    )
    submitted(author, changed(info__compound="XYZ", variables__wt__unit="g"))
    assert warnings(author, submitted(author, document)) == {
        "variables.afrlt.type": f"The type is “Num” in {spec}.",
        "variables.sexn.codelist": f"The codes differ: “2=Female” in {spec}.",
        "variables.wt.unit": f"The unit is “kg” in {spec}.",
        "variables.bmi.label": f"The label is “Body Mass Index” in {spec}.",
    }


def test_the_order_of_codes_and_a_replaced_specification_do_not_count(author, approver, spec):
    other = submitted(author, changed(codelists__sex__terms=complete().codelists[0].terms[::-1]))
    assert warnings(author, other) == {}
    sign(approver, spec)
    successor = creation.amend(actor=author, spec=spec, reason="Pounds")
    revise(author, successor, variables__wt__unit="lb")
    sign(approver, successor)
    revise(author, other, variables__wt__unit="lb")
    assert warnings(author, other) == {}


def test_a_warning_does_not_block(author, spec):
    other = creation.from_document(actor=author, document=changed(variables__wt__unit="lb"))
    assert submit(author, other).number == 1


def test_tracking_a_study(as_user, author, spec):
    lower = complete(studies=[IncludedStudy(study="abc-101", cohorts="Part B")], pk_sources=())
    draft = creation.from_document(actor=author, document=lower)
    submitted(
        author,
        complete(studies=[IncludedStudy(study="ABC-1010")], pk_sources=(), clinical_sources=()),
    )
    locks.acquire(actor=author, spec=spec)
    page = as_user(author).get("/specs/track/?study=Abc-101")
    assert {use.spec for use in page.context["uses"]} == {spec, draft}
    assert "/abc101/sdtm" in page.text
    assert "Part B" in page.text
    names = as_user(author).get("/specs/track/?study=c-10").context["page"]
    assert [(name.upper(), count) for name, count in names] == [("ABC-101", 2), ("ABC-1010", 1)]


@pytest.mark.parametrize(
    "query", ["search/?q=%00", "search/?q=" + "a+" * 11, "track/?study=%00", "?spec=%00"]
)
def test_bad_queries_are_answered(as_user, author, query):
    assert as_user(author).get(f"/specs/{query}").status_code == 200


@pytest.mark.parametrize(
    ("path", "queries"),
    [("", 5), ("search/?q=sex", 5), ("{}/", 12), ("{}/changes/", 9), ("{}/warnings/", 7)],
)
def test_pages_take_a_fixed_number_of_queries(
    as_user, author, spec, django_assert_max_num_queries, path, queries
):
    for number in range(3):
        submitted(author)
        revise(author, spec, general__title=str(number))
    bodies.fetch(spec.versions.latest("number"))
    client = as_user(author)
    with django_assert_max_num_queries(queries):
        assert client.get(f"/specs/{path.format(spec)}").status_code == 200
