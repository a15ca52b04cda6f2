import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmxspec.builtin import templates
from pmxspec.document import Document, Variable, cells
from pmxspec.editing import template
from pmxspec.editing.operations import Add, Context, Move, Remove, Set, Take, UndoOrRedo
from pmxspec.editing.session import Session
from tests.documents import AWKWARD, complete


def applied(*edits, source=None):
    session = Session(template.start(source) if source else complete())
    refused = session.apply(edits, Context(template=lambda: source or complete()))
    return session.document, refused


def names(document):
    return [variable.name for variable in document.variables]


@pytest.mark.parametrize(
    ("path", "typed", "stored"),
    [
        ("variables.wt.notes", AWKWARD + "\r\nb\x0bc", AWKWARD + "\nb\nc"),
        ("variables.wt.name", " wtbl ", "WTBL"),
        ("variables.wt.type", "character", "Char"),
        ("variables.wt.rounding", "NA", ""),
        ("variables.wt.missing", "Blank", ""),
        ("variables.wt.length", "12", 12),
        ("general.sort_keys", "a,b; c", ("A", "B", "C")),
    ],
)
def test_typed_text_is_read_as_meant(path, typed, stored):
    document, refused = applied(Set(path=path, value=typed))
    assert (cells.get(document, path), refused) == (stored, {})


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (Set(path="variables.afrlt.label", value="x"), "template fixes the label of AFRLT"),
        (Set(path="variables.afrlt.required", value=""), "cannot be typed in"),
        (Set(path="variables.afrlt.protected", value=""), "cannot be typed in"),
        (Set(path="variables.afrlt.id", value="y"), "cannot be typed in"),
        (Set(path="variables", value=""), "cannot be typed in"),
        (Set(path="info.author", value="x"), "cannot be typed in"),
        (Set(path="variables.gone.label", value="x"), "has been deleted"),
        (Set(path="general.title", value="a\x00"), "Character 2"),
        (Set(path="general.title", value="x" * 2001), "at most 2,000"),
        (Set(path="general.delivery_date", value="01/02/2026"), "such as 2026-03-31"),
        (Set(path="flags.f2.number", value="1.5"), "whole number"),
        (Set(path="variables.wt.length", value="-1"), "greater than or equal to 0"),
        (Set(path="variables.wt.unit", value="g", was="lb"), "changed elsewhere, to “kg”"),
        (Remove(table="variables", ids={"wt", "afrlt"}), "requires AFRLT"),
        (Remove(table="flags", ids={"f1"}), "requires flag 1"),
        (Remove(table="codelists", ids={"sex"}), "SEX uses"),
    ],
)
def test_a_refused_edit_says_why_and_spares_the_rest(edit, reason):
    document, refused = applied(edit, Set(path="missing_data", value="kept"))
    assert reason in refused[0]
    assert document == complete(missing_data="kept")


def test_optional_variables_bring_twins_groups_codelists_and_formulas():
    ppk, _ = applied(
        Take(table="variables", ids={"aracen", "addl", "bsabl"}), source=templates.load("PPK-CDISC")
    )
    tail = "AMT II ADDL WTBL HTBL BSABL SEX SEXN RACE RACEN ARACE ARACEN"
    assert names(ppk)[13:] == tail.split()
    assert "0.007184" in ppk.formulas[0].expression
    assert "analysis-race" in ppk.codelists_by_id()
    response, _ = applied(
        Take(table="variables", ids={"osd"}), source=templates.load("Exposure-Response")
    )
    assert names(response)[2:] == ["OSC", "OSD", "OSM"]


def test_deleting_a_variable_keeps_a_formula_that_was_edited():
    document, _ = applied(
        Take(table="variables", ids={"bmibl", "bsabl"}),
        Set(path="derivations.bsabl.algorithm", value="Mosteller"),
        Remove(table="variables", ids={"bmibl", "bsabl"}),
        source=templates.load("PPK-CDISC"),
    )
    assert "BMIBL" not in document.methods()
    assert document.methods()["BSABL"].startswith("Mosteller")


ROW = st.sampled_from(["sex", "wt", "bmi", "new"])
EDIT = st.one_of(
    st.builds(Set, path=ROW.map("variables.{}.notes".format), value=st.text("ab", max_size=2)),
    st.builds(Set, path=st.just("general.title"), value=st.text("ab"), step=st.just("s")),
    st.builds(Add, table=st.just("variables"), id=ROW, after=ROW),
    st.builds(Remove, table=st.just("variables"), ids=st.frozensets(ROW)),
    st.builds(Move, table=st.just("variables"), ids=st.frozensets(ROW), before=st.none() | ROW),
)


@given(st.lists(EDIT, max_size=12))
def test_everything_can_be_undone_and_redone(edits):
    session = Session(complete())
    for edit in edits:
        session.apply([edit], Context())
    edited = session.document
    session.apply([UndoOrRedo(op="undo")] * len(edits), Context())
    assert session.document == complete()
    session.apply([UndoOrRedo(op="redo")] * len(edits), Context())
    assert session.document == edited


def test_naming_a_row_by_its_place_compares_no_rows(monkeypatch):
    """Comparing them made the findings of a long table without names take a minute."""
    document = Document(variables=[Variable(id=f"v{place}") for place in range(3)])
    monkeypatch.setattr(Variable, "__eq__", lambda *_: pytest.fail("Rows were compared."))
    assert cells.describe(document, "variables.v2.label") == "Variables › row 3 › Label"
