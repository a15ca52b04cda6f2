import pytest

from pmxspec import validation
from pmxspec.document import Condition, Document, ValueLevel, cells
from pmxspec.editing import renaming, reuse
from tests.documents import changed, complete, with_variable


def borrowed(path, into=None):
    return reuse.borrow(into or Document(), complete(), cells.get(complete(), path))


def test_a_variable_brings_its_twin_and_codes():
    document = borrowed("variables.sexn")
    assert [v.name for v in document.variables] == ["SEX", "SEXN"]
    assert document.codes()["sexn"] == {"1": "Male", "2": "Female"}


@pytest.mark.parametrize("path", ["variables.bmi", "derivations.d1"])
def test_a_variable_and_its_derivation_come_together(path):
    document = borrowed(path)
    assert [v.name for v in document.variables] == ["BMI"]
    assert document.methods() == {"BMI": "Weight / height squared"}


def test_an_own_derivation_is_not_overwritten():
    document = borrowed("derivations.d1", changed(derivations__d1__algorithm="Mine"))
    assert [row.algorithm for row in document.derivations] == ["Mine", "Weight / height squared"]


def test_another_template_has_no_say():
    for row in (borrowed("variables.usubjid").variables[0], borrowed("flags.f1").flags[0]):
        assert (row.required, row.protected) == (False, ())


def test_a_flag_whose_number_is_taken_gets_the_next():
    document = borrowed("flags.f2", changed(flags__f2__comment="BLQ"))
    assert [(flag.number, flag.comment) for flag in document.flags][1:] == [
        (2, "BLQ"),
        (3, "Outlier"),
    ]


@pytest.mark.parametrize("path", ["variables.wt", "derivations.d1", "flags.f1"])
def test_nothing_is_added_twice(path):
    with pytest.raises(cells.BadCell, match="already"):
        borrowed(path, complete())


def test_references_follow_a_new_name():
    level = ValueLevel(conditions=[Condition(variable="sex", values=["M"])], predecessor="DM.SEX")
    document = with_variable(predecessor="ADPPK.SEX where X>1", value_levels=[level])
    document = changed(
        document,
        general__sort_keys=("SEX", "SEXN"),
        derivations__d1__variable="SEX",
        variables__sex__name="GENDER",
    )
    document = renaming.followed(document, "SEX", "GENDER")
    assert validation.check(document) == []
    assert document.general.sort_keys == ("GENDER", "SEXN")
    last = document.variables[-1]
    assert (last.predecessor, last.value_levels[0].predecessor) == (
        "ADPPK.GENDER where X>1",
        "DM.SEX",
    )


@pytest.mark.parametrize(("earlier", "name"), [("BMI", "WT"), ("BMI", ""), ("AFRLT", "NEW")])
def test_nothing_follows_where_there_is_doubt(earlier, name):
    document = changed(variables__bmi__name=name)
    assert renaming.followed(document, earlier, name) == document
