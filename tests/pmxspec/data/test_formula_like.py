"""Text that starts like a spreadsheet's formula is written as it is, with a note."""

import csv

import polars as pl
import pytest

from config.cli import main
from tests.limits.cases import build

RUN = ["=1+1", "+cmd|' /C x'!A0", "-2+3", "@SUM(A1)", "\tx", "\rx", "- mild"]
PLAIN = ["-5", "-0.5", "-1.5e-3", "+3", "-.5", "-0,5", "a=b"]


def built(tmp_path, ending):
    source = {"A": range(-7, 0), "S1": RUN, "S2": PLAIN, "S3": ["=x", *"abcdef"]}
    arguments = build(tmp_path, source, ending=ending)
    (tmp_path / "sources/ex.csv").unlink()
    pl.DataFrame(source).write_parquet(tmp_path / "sources/ex.parquet")
    assert main(list(map(str, arguments))) == 0
    return arguments[-1]


def test_a_built_csv_keeps_the_text_and_the_note_counts_it(tmp_path, capsys):
    with built(tmp_path, ".csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert ([row["S1"] for row in rows], [row["S2"] for row in rows]) == (RUN, PLAIN)
    (note,) = (line for line in capsys.readouterr().err.splitlines() if "spreadsheet" in line)
    assert note.startswith("warning: 8 values start like a spreadsheet’s formula")
    assert "in S1 (7), S3 (1). " in note
    assert not any(text in note for text in RUN)


@pytest.mark.parametrize("ending", [".parquet", ".xpt", ".json"])
def test_other_formats_need_no_note(tmp_path, capsys, ending):
    built(tmp_path, ending)
    assert "spreadsheet" not in capsys.readouterr().err


def test_a_written_nonmem_file_counts_what_it_holds(tmp_path, capsys):
    spec = build(tmp_path, {"A": [-1, -2, -3, 4], "S1": ["-A1", "+B2", "=C3", "-4"]})[2]
    output = tmp_path / "out.csv"
    assert (
        main(["write", f"{tmp_path}/sources/ex.csv", "--spec", str(spec), "-o", str(output)]) == 0
    )
    assert output.read_text() == "#A,S1\n-1,-A1\n-2,+B2\n-3,_C3\n4,-4\n"
    assert "in S1 (2). " in capsys.readouterr().err
