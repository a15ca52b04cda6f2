import csv
import io
import json

from hypothesis import given

from pmxspec.document import Condition, Document, ValueLevel, Variable
from pmxspec.formats import FORMATS
from tests import documents
from tests.pmxspec.writers import reading, strategies


def render(document):
    return FORMATS["csv"].render(documents.signed(document))


def test_every_attribute_in_use_is_a_column_and_the_first_columns_never_move():
    usual = list(reading.csv_rows(render(documents.complete()))["WT"])
    (full,) = reading.csv_rows(render(documents.marked(Document))).values()
    assert set(Variable.model_fields) - set(full) == {"guidance"}
    assert (usual[36:], list(full)[:37]) == (["meaning", "written_by"], usual[:37])


def test_cells_hold_the_attributes_derivation_key_order_and_codes():
    content = render(documents.awkward())
    rows = reading.csv_rows(content)
    assert content.startswith(b"\xef\xbb\xbfname,label,unit,type,rounding,missing,notes,source,")
    assert list(rows) == ["USUBJID", "AFRLT", "SEX", "SEXN", "WT", "BMI", "FLGREAS", "X"]
    assert (rows["X"]["notes"], rows["X"]["derivation"]) == (documents.AWKWARD,) * 2
    assert (rows["X"]["source"], rows["WT"]["missing"]) == ("'=1+1", "-99")
    assert [row["key_order"] for row in rows.values()][:3] == ["1", "2", ""]
    assert rows["SEX"]["codes"] == "M = Male\nF = Female"
    assert rows["SEXN"]["codes"] == "1 = Male\n2 = Female"
    assert (rows["USUBJID"]["mandatory"], rows["WT"]["mandatory"]) == ("Yes", "No")
    assert (rows["WT"]["version"], rows["WT"]["status"]) == ("1", "APPROVED")
    assert documents.NON_LATIN in rows["WT"]["signatures"]


def test_value_levels_are_json_and_zero_is_not_blank():
    level = ValueLevel(id="v", length=3, conditions=[Condition(variable="SEX", values=["M"])])
    document = documents.with_variable(value_levels=[level], significant_digits=0)
    row = reading.csv_rows(render(document))["X"]
    assert row["significant_digits"] == "0"
    assert json.loads(row["value_levels"]) == [
        {"id": "v", "length": 3, "conditions": [{"variable": "SEX", "values": ["M"]}]}
    ]


@given(strategies.LINES)
def test_any_text_keeps_the_table_rectangular_and_comes_back(line):
    text = render(strategies.saying(line)).decode("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    assert [len(row) for row in rows] == [len(header)] * 8
    assert rows[-1][header.index("notes")].removeprefix("'") == f"{line}\n{line}"
