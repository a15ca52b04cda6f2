import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmxspec.document import spreadsheet


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\tx", "＝1", "'a", "-"]
)
def test_what_could_run_is_marked(text):
    assert spreadsheet.cell(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "-99", "-0.5", "-1e-3", ".", "a=b", "µg"])
def test_numbers_and_plain_text_are_left(text):
    assert spreadsheet.cell(text) == text


@given(st.text("'=-+@ 1a\n"))
def test_removing_one_apostrophe_gives_the_text_back(text):
    assert spreadsheet.cell(text).removeprefix("'") == text
