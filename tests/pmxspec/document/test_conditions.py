import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmxspec.document import Condition, Link, conditions, links

TEXTS = st.lists(st.sampled_from([*"aA1 ,()\"';:=", " and ", " or ", "X EQ "]), max_size=6).map(
    "".join
)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("paramcd = 'SYSBP' AND avisitn>=2", "PARAMCD EQ SYSBP and AVISITN GE 2"),
        ("X not in ('a' 'b') or ADSL.SEX is missing", 'X NOTIN (a, b) or ADSL.SEX EQ ""'),
        ("PARAM EQ Weight (kg) and X IN A, B", 'PARAM EQ "Weight (kg)" and X IN (A, B)'),
    ],
)
def test_spellings(typed, meant):
    assert conditions.show(conditions.parse(typed)) == meant


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("on the first day", "is not a condition"),
        ("X EQ", "lacks a value"),
        ("X EQ A or B", "in quotes if it is one value"),
        ("X EQ (A, B)", "EQ takes one value"),
        ("X IN (A, B", "closing bracket after “B”"),
    ],
)
def test_what_is_ambiguous_is_refused(typed, message):
    with pytest.raises(ValueError, match=message):
        conditions.parse(typed)


@given(TEXTS, TEXTS, st.booleans())
def test_any_values_come_back(first, second, alternative):
    written = (
        Condition(variable="A", values=[first]),
        Condition(variable="B", comparator="IN", values=[second, first], alternative=alternative),
    )
    assert conditions.parse(conditions.show(written)) == written


@given(TEXTS.filter(str.strip), TEXTS)
def test_any_link_comes_back(document, title):
    written = (Link(document=document, pages="4 7-9", title=title), Link(document=document))
    assert links.parse(links.show(written)) == written
