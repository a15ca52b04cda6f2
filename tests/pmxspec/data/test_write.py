"""`pmxspec write` and `build`: nothing changes its meaning, and nothing goes unsaid."""

import json
from datetime import date, datetime, time
from pathlib import Path

import pandas as pd
import polars as pl
import pyreadstat
import pytest

from config.cli import main
from pmxspec.building import conforming
from pmxspec.data import files
from pmxspec.document import Extra, canonical
from tests.pmxspec.data.test_nonmem_file import TEXT, specified


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(line.split()), capsys.readouterr().err)


@pytest.fixture
def write(run):
    """`data` is the lines of a CSV file, between blanks, or the name of a file."""

    def go(data, document, output="out.csv", options=""):
        if " " in data:
            Path("in.csv").write_text(data.replace(" ", "\n") + "\n")
        Path("spec").write_text(canonical.dumps(document))
        return run(f"write {'in.csv' if ' ' in data else data} --spec spec -o {output} {options}")

    return go


def numbers(names, *keys, **others):
    return specified(keys, **({name: {} for name in names.split()} | others))


def xpt(value, display_format=""):
    formats = {"X": display_format} if display_format else None
    frame = pd.DataFrame({"X": [value]})
    pyreadstat.write_xport(frame, "in.xpt", variable_format=formats, file_format_version=5)
    return "in.xpt"


@pytest.fixture
def cases(shared):
    return shared / "cases/files"


@pytest.mark.parametrize("suffix", conforming.SUFFIXES)
def test_a_date_never_becomes_a_day_count_in_text(run, write, cases, suffix):
    case, output = cases / "date-becomes-day-count", Path(f"out{suffix}")
    texts = ("A1", "2024-03-04", "2024-03-04T08:30:00")
    assert run(f"write {case}/adsl.xpt --spec {case}/spec.csv -o {output}")[0] == 0
    assert run(f"check {output} --spec {case}/spec.csv")[0] == 0
    table = files.read(output)
    assert table.frame.row(0) == texts or table.columns["TRTSDT"].display_format == "DATE9."
    as_text = specified(USUBJID=TEXT, TRTSDT=TEXT | {"data_type": "date"}, TRTSDTM=TEXT)
    _, said = write(f"{case}/adsl.xpt", as_text, output)
    assert "TRTSDT is specified as text, so its dates are in ISO 8601." in said
    assert files.read(output).frame.row(0) == texts


def test_a_date_that_is_specified_as_a_number_is_a_date_in_every_format(write):
    shown = {"D": "DATE9.", "M": "DATETIME20.", "T": "TIME8."}
    document = specified(**{name: {"display_format": each} for name, each in shown.items()})
    data, texts = "D,M,T 23439,2025160200,30600", ["2024-03-04", "2024-03-04T08:30:00", "08:30:00"]
    for suffix in (".csv", ".json", ".parquet"):
        status, said = write(data, document, f"out{suffix}")
        assert (status, "fails" in said) == (0, False)
        assert "taken as SAS’s days since 1960: 23439 is 2024-03-04." in said
    assert Path("out.csv").read_text().split()[1].split(",") == texts
    assert json.loads(Path("out.json").read_text())["rows"] == [texts]
    moment = datetime.combine(date(2024, 3, 4), time(8, 30))
    assert pl.read_parquet("out.parquet").row(0) == (moment.date(), moment, moment.time())
    table = conforming.conformed(files.read(Path("in.csv")), document)
    built = conforming.encoded(table, document, ".csv", notes := [])
    assert (built.decode().split(), "in D, M, T are numbers" in notes[-1]) == (data.split(), True)


@pytest.mark.parametrize(
    ("value", "shown", "variable", "status", "message"),
    [
        (30600.0, "TIME8.", TEXT, 0, "its times are in ISO 8601"),
        (7.0, "", TEXT, 0, "X has numbers in the data, and is written as text"),
        ("7", "", {}, 0, "X has text in the data, and is written as numbers"),
        ("007", "", {}, 0, "“007” loses its leading zeros"),
        (23439.0, "DATE9.", {}, 0, "is written as days since 1960"),
        (
            23439.0,
            "",
            TEXT | {"data_type": "date"},
            2,
            "numbers with no date format, such as 23439",
        ),
        (23439.5, "DATE9.", TEXT, 2, "cannot be written in ISO 8601"),
        (1e9, "DATETIME20.", {"display_format": "DATE9."}, 2, "and is specified as dates."),
        (
            30600.0,
            "TIME8.",
            {"unit": "h"},
            2,
            "would be written as seconds. Convert the column to h",
        ),
        ("2024-03-04", "", {}, 2, "X is not a number. Row 1 has “2024-03-04”."),
        ("12345678901234567", "", {}, 2, "more digits than a number holds"),
    ],
)
def test_no_column_changes_its_type_silently(write, value, shown, variable, status, message):
    found, said = write(xpt(value, shown), specified(X=variable), "out.xpt")
    assert (found, Path("out.xpt").exists()) == (status, not status)
    assert message in said


def test_a_commented_row_does_not_come_alive(run, cases):
    case = cases / "commented-row-comes-alive"
    status, said = run(f"write {case}/data.csv --spec {case}/spec.csv -o out.csv")
    assert (status, Path("out.csv").exists()) == (2, False)
    assert "Without C, which is not specified, 1 record would no longer be excluded." in said
    assert "row 2" in said


@pytest.mark.parametrize(
    ("data", "kept", "message"),
    [
        ("ID,TIME,DV,EXCLF 1,0,5,0 1,1,9,1", "ID TIME DV", "Without EXCLF"),
        ("ID,TIME,AMT,DV,FLAG 1,0,5,.,0 1,1,5,.,20", "ID TIME AMT DV", "Without FLAG"),
        ("ID,TIME,DV,EXCLFL 1,0,5,N 1,1,9,Y", "ID TIME DV", "Without EXCLFL"),
        ("C,ID,AMT,DV,EXCLF .,1,5,.,0 C,1,.,9,0", "ID AMT DV EXCLF", "Without C"),
        ("ROW,ID,AMT,DV 1,1,5,. C2,1,.,9", "ID AMT DV", "Without ROW"),
        ("ID,AMT,DV,MDV 1,5,.,1 1,.,9,1", "ID AMT DV", "1 record would count as observed"),
        ("ID,AMT,DV,CENS 1,5,.,0 1,.,9,1", "ID AMT DV", "1 record would count as observed"),
        ("ID,AMT,DV,EVID 1,5,.,1 1,.,9,2", "ID AMT DV", "1 record would count as observed"),
        ("ID,AMT,DV,EVID 1,5,.,1 1,5,.,4", "ID AMT DV", "1 record would no longer be a reset"),
        ("ID,AMT,DV 1,5,. C1,.,9", "ID AMT DV", "ow 2"),
        ("ID,DATE,TIME,DV 1,3/4/24,20,1 1,3/5/24,8,2", "ID TIME DV", "leaves out DATE"),
    ],
)
@pytest.mark.parametrize("output", ["out.csv", "out.xpt"])
def test_no_record_changes_its_meaning_with_a_column(write, data, kept, message, output):
    status, said = write(data, numbers(kept), output)
    assert (status, Path(output).exists()) == (2, False)
    assert message in said


def test_a_c_is_not_lost_when_its_column_moves(write):
    status, said = write("ID,AMT,DV 1,5,. C1,.,9", numbers("AMT DV", ID=TEXT), "out.xpt")
    assert (status, "Row 2 is excluded by the C in ID" in said) == (2, True)


@pytest.mark.parametrize(
    ("data", "kept", "options"),
    [
        ("ID,AMT,DV,FLAG 1,5,.,0 1,.,9,0", "ID AMT DV", ""),
        ("ID,AMT,DV,FLAG 1,5,.,1 1,.,9,2", "ID AMT DV", "--role exclusion="),
        ("C,ID,AMT,DV,EXCLF .,1,5,.,0 C,1,.,9,1", "ID AMT DV EXCLF", ""),
        ("ID,AMT,DV,MDV 1,5,.,1 1,.,9,0", "ID AMT DV", ""),
        ("ID,AGE,FLAG 1,50,1 2,60,0", "ID AGE", ""),
    ],
)
def test_a_column_that_changes_no_record_may_be_left_out(write, data, kept, options):
    status, said = write(data, numbers(kept), options=options)
    assert (status, "Not specified, and so left out" in said) == (0, True)


def test_dosing_that_changes_is_a_warning(write):
    _, said = write("ID,AMT,DV,ADDL,II 1,5,.,3,12 1,.,9,.,.", numbers("ID AMT DV"))
    assert "Without ADDL, the dosing of 1 record changes." in said


DAYS = "ID,DATE,TIME,AMT,DV 1,03/04/2024,08:00,5,. 1,03/04/2024,20:30,.,4 1,03/05/2024,07:55,.,1"


def test_a_clock_time_stays_with_its_date(write):
    document = numbers("ID DATE TIME AMT DV", "ID", "DATE", "TIME", DATE=TEXT, TIME=TEXT)
    status, said = write(DAYS, document)
    assert (status, "fails" in said) == (0, False)
    assert Path("out.csv").read_text().split()[3] == "1,03_05_2024,07:55,.,1"


@pytest.mark.parametrize(
    ("keys", "kind", "message"),
    [(("ID", "TIME"), TEXT, "would mix the days"), ((), {}, "Specify it as Char")],
)
def test_the_days_are_never_mixed(write, keys, kind, message):
    status, said = write(DAYS, numbers("ID DATE TIME AMT DV", *keys, DATE=TEXT, TIME=kind))
    assert (status, message in said) == (2, True)


UNREAD = {"type": "Char", "extras": [Extra(id="x", name="Data type as given", value="Real?")]}


@pytest.mark.parametrize(("cell", "value", "kind"), [("70.5", 70.5, "numbers"), ("x", "x", "text")])
def test_a_type_that_was_not_understood_is_the_datas_own(write, cell, value, kind):
    status, said = write(f"WT {cell}", specified(WT=UNREAD), "out.xpt")
    assert (status, files.read(Path("out.xpt")).frame.item()) == (0, value)
    assert said.count("“Real?”") == 1
    assert f"Written as {kind}, as the data has it, since the type is not known: WT." in said


def test_write_and_build_say_once_what_the_reader_did_not_understand(run):
    Path("spec.csv").write_text(
        "Dataset,Variable,Label,Type,Codes,Predecessor,Key\n"
        "PK,USUBJID,Subject,Char,,DM.USUBJID,1\nPK,RF,Renal,Num,see the plan,DM.RF,\n"
    )
    Path("dm.csv").write_text("USUBJID,RF\nA,7\n")
    for line in (
        "write dm.csv --spec spec.csv -o o.xpt",
        "build --spec spec.csv --sources . -o p.xpt",
    ):
        status, said = run(line)
        assert (status, said.count("see the plan"), "spec.csv: RF: " in said) == (0, 1, True), said


def test_a_specification_without_types_is_one_warning_and_no_guess(run):
    Path("spec.csv").write_text("Dataset,Variable,Label\nPK,WT,Weight\nPK,SITE,Site\n")
    Path("in.csv").write_text("WT,SITE\n70,007\n")
    status, said = run("write in.csv --spec spec.csv -o out.xpt")
    assert (status, said.count("no type"), "fails" in said) == (0, 1, False)
    assert files.read(Path("out.xpt")).frame.rows() == [(70, "007")]


def test_the_notes_come_before_a_refusal_that_they_may_explain(run, cases):
    case = cases / "check-hides-spec-notes"
    _, said = run(f"write {case}/sex.csv --spec {case}/lookup-missing.yml -o out.xpt")
    assert said.count("not-sent.yml") == 1
    assert said.index("SEX") < said.index("cannot write")
    status, said = run(f"write {case}/data.csv --spec {case}/spec.csv -o out.xpt")
    assert (status, "WT is not a number. Row 2 has “heavy”" in said) == (2, True)


def test_a_clock_time_that_is_specified_as_a_number_is_hours(write):
    _, said = write("ID,TIME,AMT,DV 1,8:00,5,. 1,9:30,.,3", numbers("ID TIME AMT DV"))
    assert "The clock times in TIME are written as hours." in said
    assert Path("out.csv").read_text().split()[1:] == ["1,8,5,.", "1,9.5,.,3"]


def test_what_writing_cannot_mend_is_said(run, write):
    origin = {"predecessor": "DM.AGE", "maximum": "120"}
    document = specified(["USUBJID"], USUBJID=TEXT | {"predecessor": "DM.USUBJID"}, AGE=origin)
    expected = "fails the rule range: AGE is above 120. Row 1 has “200”."
    status, said = write("USUBJID,AGE A,200", document)
    assert (status, f"out.csv {expected}" in said) == (0, True)
    Path("in.csv").rename("dm.csv")
    for output, name in (("x_nm.csv", "x_nm.csv"), ("x.zip", "pk.xpt")):
        assert f"{name} {expected}" in run(f"build --spec spec --sources . -o {output}")[1]


def test_a_record_of_plain_csv_that_starts_as_a_remark_does_is_read_back(run):
    given = {"NOTE": ["a", "#2"], "ID": [1, 1], "TIME": [0, 1], "AMT": [5, None], "DV": [None, 2]}
    variables = {name: {"predecessor": f"PC.{name}"} for name in given}
    variables["NOTE"] |= TEXT
    Path("spec").write_text(canonical.dumps(specified(["ID", "TIME"], **variables)))
    pl.DataFrame(given).write_parquet("pc.parquet")
    _, said = run("build --spec spec --sources . -o out.csv")
    assert "warning" not in said
    assert files.read(Path("out.csv")).frame["NOTE"].to_list() == ["a", "#2"]


def test_a_nonmem_file_is_rewritten_as_the_dataset_that_it_stands_for(write):
    document = numbers("ID TIME", "ID", "TIME", AMT={"missing": "-99"}, DV={})
    write("ID,TIME,AMT,DV 1,0,5,. 1,.,.,9 1,1,.,4", document)
    write("out.csv", document, "out.xpt")
    rows = files.read(Path("out.xpt")).frame.rows()
    assert rows == [(1, None, -99, 9), (1, 0, 5, None), (1, 1, -99, 4)]
