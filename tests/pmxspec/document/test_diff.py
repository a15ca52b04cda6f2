from difflib import SequenceMatcher
from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from pmxspec.document import Condition, Term, ValueLevel, Variable, diff, matching
from tests.documents import changed, complete, with_variable


def summary(old, new):
    return [
        (c.name, *c.kinds, *((x.title, x.old, x.new) for x in c.cells))
        for c in diff.compare(old, new)
    ]


def reordered(*ids):
    rows = {variable.id: variable for variable in complete().variables}
    return complete(variables=[rows[key] for key in ids])


def unrelated(document):
    return changed(document, info__spec_id="OTHER")


def test_stamps_are_not_changes():
    assert summary(complete(), changed(info__version=2, info__change_note="Why")) == []


def test_a_cell_a_tick_and_a_text():
    new = changed(
        general__sort_keys=("USUBJID",),
        variables__wt__unit="lb",
        variables__usubjid__mandatory=False,
        missing_data="None.",
    )
    assert summary(complete(), new) == [
        ("", "changed", ("Sort keys", "USUBJID, AFRLT", "USUBJID")),
        ("USUBJID", "changed", ("A value must be present", "Yes", "No")),
        ("WT", "changed", ("Unit", "kg", "lb")),
        ("", "changed", ("Text", "A missing dose time is taken from the day before.", "None.")),
    ]


def test_added_and_removed_rows_show_all_that_they_hold():
    new = with_variable(unit="g")
    cells = [("Name", "", "X"), ("Label", "", "Extra"), ("Unit", "", "g"), ("Type", "", "Num")]
    assert summary(complete(), new) == [("X", "added", *cells)]
    assert summary(new, complete()) == [("X", "removed", *((t, b, a) for t, a, b in cells))]


def test_a_rename_is_not_a_deletion():
    new = changed(variables__wt__name="WEIGHT")
    assert summary(complete(), new) == [("WEIGHT", "renamed", ("Name", "WT", "WEIGHT"))]


def test_only_the_row_that_was_dragged_has_moved():
    new = reordered("flgreas", "usubjid", "afrlt", "sex", "sexn", "wt", "bmi")
    assert summary(complete(), new) == [("FLGREAS", "moved", ("Position", "7", "1"))]


def test_terms_and_value_levels_are_compared():
    level = ValueLevel(label="Men", conditions=[Condition(variable="SEX", values=["M"])])
    new = changed(codelists__sex__terms__f__number="0", variables__wt__value_levels=[level])
    assert summary(complete(), new) == [
        ("WT › SEX EQ M", "added", ("Label", "", "Men"), ("Conditions", "", "SEX EQ M")),
        ("Sex › F", "changed", ("Number", "2", "0")),
    ]


def test_other_specifications_are_matched_by_name_whatever_their_ids():
    old = complete()
    terms = [Term(**t.model_dump(exclude={"id"})) for t in old.codelists[0].terms]
    new = old.replace(
        variables=[
            v.replace(id=f"n{place}", codelist=v.codelist.replace("sex", "cl"))
            for place, v in enumerate(old.variables)
        ],
        codelists=[old.codelists[0].replace(id="cl", terms=terms)],
    )
    assert summary(old, unrelated(new)) == []
    assert summary(old, unrelated(changed(new, variables__n4__name="BW"))) == [
        ("BW", "renamed", ("Name", "WT", "BW"))
    ]


def test_an_id_that_two_specifications_share_by_chance_is_no_rename():
    old = with_variable(name="FED", label="Food", notes="With a meal")
    new = unrelated(with_variable(name="CAVG", label="Exposure", unit="ug/mL"))
    assert [c.kinds for c in diff.compare(old, new)] == [("added",), ("removed",)]


def test_a_switch_between_codelists_of_one_name_is_seen():
    old = complete()
    old = old.replace(codelists=[*old.codelists, old.codelists[0].replace(id="b", terms=())])
    assert summary(old, changed(old, variables__sex__codelist="b")) == [
        ("SEX", "changed", ("Codelist", "Sex (sex)", "Sex (b)"))
    ]


def test_a_number_is_marked_whole():
    pieces = diff.Cell("", "WT * 0.85 if F", "WT * 0.86 if F").pieces()
    assert pieces == [("WT * ", "WT * "), ("0.85", "0.86"), (" if F", " if F")]


@given(st.text("ab. 1\n<", max_size=30), st.text("ab. 1\n<", max_size=30))
def test_the_pieces_make_up_both_texts(old, new):
    pieces = diff.Cell("", old, new).pieces()
    assert ("".join(a for a, _ in pieces), "".join(b for _, b in pieces)) == (old, new)


def test_words_that_changed_side_by_side_are_one_change():
    pieces = diff.Cell("", "the first dose of it", "the last sample of it now").pieces()
    assert [pair for pair in pieces if pair[0] != pair[1]] == [
        ("first dose", "last sample"),
        ("", " now"),
    ]


def test_a_text_of_few_words_repeated_is_not_searched_again_and_again(monkeypatch):
    searched, search = [], SequenceMatcher.find_longest_match

    def counted(self, alo, ahi, blo, bhi):
        searched.append((ahi - alo) * (bhi - blo))
        return search(self, alo, ahi, blo, bhi)

    monkeypatch.setattr(SequenceMatcher, "find_longest_match", counted)
    old, new = "a+" * 200, "a-" * 200
    assert "".join(before for before, _ in diff.Cell("", old, new).pieces()) == old
    assert 0 < sum(searched) <= 2 * len(old) * len(new)


@given(st.permutations(range(7)))
def test_the_fewest_rows_are_called_moved(order):
    moved = matching.out_of_order(order)
    rising = [list(c) for n in range(8) for c in combinations(order, n) if list(c) == sorted(c)]
    assert [place for place in order if place not in moved] in rising
    assert len(moved) == 7 - max(map(len, rising))


ROWS = st.lists(
    st.builds(
        Variable,
        id=st.sampled_from("abcd"),
        name=st.sampled_from(["", "A", "a", "B"]),
        label=st.sampled_from(["", "L"]),
        length=st.sampled_from([None, 0, 1]),
    ),
    unique_by=lambda row: row.id,
)


@given(ROWS, ROWS, st.booleans())
def test_no_difference_goes_unreported(old, new, related):
    after = complete(variables=new)
    changes = diff.compare(complete(variables=old), after if related else unrelated(after))
    if [v.replace(id="x") for v in old] != [v.replace(id="x") for v in new]:
        assert changes
    kinds = [kind for change in changes for kind in change.kinds]
    assert kinds.count("added") - kinds.count("removed") == len(new) - len(old)
