import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmxspec.document import Document, Edition, General, Term, Variable
from pmxspec.formats import FORMATS
from tests.documents import changed, complete, signed


def lines(document, key="pmwebspec-csv"):
    return FORMATS[key].render(Edition.of(document)).decode().split("\n")


@pytest.mark.parametrize("name", ["spec.csv", "edge.csv"])
def test_a_real_download_is_matched_byte_for_byte_but_for_its_fourth_line(shared, name):
    real = (shared / "corpus/pmwebspec" / name).read_bytes().decode().split("\n")
    dataset, label, keys = (line.partition(",")[2] for line in real[:3])
    variables = [
        Variable(
            name=row["Name"],
            label=row["Label"],
            unit="" if row["Units"] == "NA" else row["Units"],
            type=row["Type"],
            rounding=row["Rounding"].replace("NA", ""),
            missing=row["Missing"].replace("blank", ""),
        )
        for row in csv.DictReader(real[5:])
    ]
    general = General(
        dataset_name=dataset,
        dataset_label=label,
        sort_keys=keys.split(", "),
        inclusion_criteria="Studies 001 and 002,\nall cohorts",
        record_structure="Several records per subject",
    )
    real[3] += "Studies 001 and 002, all cohorts"
    assert lines(Document(general=general, variables=variables)) == real


def test_the_esub_layout_is_that_of_a_real_file(shared):
    real = (shared / "corpus/pmwebspec/esub.csv").read_text().split("\n")
    ours = lines(complete(), "esub-csv")
    assert (ours[0], ours[3]) == (real[0], real[3])
    assert [line[:2] for line in ours[1:3]] == [line[:2] for line in real[1:3]]


def test_esub_rows():
    written = FORMATS["esub-csv"].render(signed(complete())).decode().split("\n")
    assert "Status: APPROVED" in written[2]
    assert written[7:10] == [
        '"SEXN","Sex (N)","","1=Male, 2=Female"',
        '"WT","Body Weight[kg]","",""',
        '"BMI","Body Mass Index[kg/m2]","At baseline. Derivation: Weight / height squared",""',
    ]


@pytest.mark.parametrize(("size", "column"), [(200, 3), (201, 2)])
def test_codes_over_200_characters_move_to_the_comment(size, column):
    document = changed(codelists__sex__terms=[Term(text="x" * size)])
    row = next(csv.reader([lines(document, "esub-csv")[6]]))
    assert [place for place, cell in enumerate(row) if "x" * size in cell] == [column]


@pytest.mark.parametrize(("key", "count"), [("pmwebspec-csv", 13), ("esub-csv", 11)])
@given(text=st.text(' ,"=+@a\n\t\u2028', max_size=8))
def test_no_text_shifts_a_line_or_starts_a_formula(key, count, text):
    line = text.replace("\n", "")
    document = changed(
        general__inclusion_criteria=text,
        general__dataset_label=line,
        variables__wt__label=line,
        variables__wt__notes=text,
    )
    content = FORMATS[key].render(Edition.of(document)).decode()
    rows = list(csv.reader(content.splitlines()))
    assert len(rows) == count
    assert len(rows[-3]) == len(rows[-1])
    assert not any(cell.lstrip().startswith(tuple("=+@")) for row in rows for cell in row)
