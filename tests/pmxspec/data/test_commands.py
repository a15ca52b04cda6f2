import json
import subprocess
import sys
from datetime import time
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from lxml import html

from config.cli import main
from pmxspec.document import canonical
from tests.documents import AWKWARD
from tests.pmxspec.data.test_rules import put


@pytest.fixture
def run(tmp_path, capsys, monkeypatch, adppk):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    monkeypatch.chdir(tmp_path)
    document, frame = adppk
    Path("spec").write_text(canonical.dumps(document))
    frame.write_csv("good.csv")
    put(put(frame, [3], DV=None), [4, 5], RLTU=f"=1+1 {AWKWARD}").write_csv("bad.csv")
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_the_json_has_its_stated_form(run):
    status, out, _ = run("check bad.csv --spec spec --format json")
    report = json.loads(out)
    finding = next(each for each in report["findings"] if each["rule"] == "observation-without-dv")
    assert (status, report["rows"]) == (1, 2850)
    assert (
        finding.items()
        >= {
            "severity": "error",
            "variable": "DV",
            "count": 1,
            "rows": [3],
            "message": "The observation has no DV.",
            "subjects": ["01-701-1028"],
        }.items()
    )
    assert "twins" in report["passed"]
    assert {"rule": "variable-type", "reason": "The format states no types."} in report["skipped"]


def test_clean_data_gives_0_and_loads_no_django(run):
    code = "import sys; from config.cli import main; assert main(sys.argv[1:]) == 0; "
    code += "assert not {'django', 'weasyprint', 'urllib.request'} & set(sys.modules)"
    command = [sys.executable, "-c", code, "check", "good.csv", "--spec", "spec"]
    assert subprocess.check_output(command, text=True).endswith("\nNo findings.\n")


def test_the_text_names_rows_subjects_and_values(run):
    assert (
        "error [observation-without-dv DV] The observation has no DV.\n"
        "  rows (1): 3\n  subjects (1): 01-701-1028\n"
    ) in run("check bad.csv")[1]


def test_the_page_stands_alone_and_has_the_pictures(run):
    assert run("check bad.csv --spec spec -o report.html")[0] == 1
    page = html.parse("report.html")
    assert not page.xpath("//script | //link | //*[@src]")
    assert f"=1+1 {AWKWARD}" in page.xpath("//td/text()")
    titles = [each.strip() for each in page.xpath("//figcaption/text()")]
    assert titles[:3] == [
        "Concentration against time",
        "Doses and observations of each subject",
        "Records by FLGREAS",
    ]
    assert "Sex" in titles
    flags = page.xpath("(//table[@class='bars'])[1]//td[2]/text()")
    counts = pl.read_csv("bad.csv")["FLGREAS"].value_counts().sort("FLGREAS")["count"]
    assert flags == [f"{count:,}" for count in counts]


def test_absurd_numbers_do_not_stop_the_pictures(run):
    Path("a").write_text("ID,TIME,AMT,DV,WT\n1,-1e308,1,.,inf\n1,1e308,0,1e308,1\n1,0,0,1e-320,1\n")
    assert run("check a -o a.html")[0] == 1
    assert "Concentration against time" in Path("a.html").read_text()


def test_the_workbook_has_four_sheets_and_keeps_text_as_text(run):
    run("check bad.csv --spec spec -o report.xlsx")
    book = openpyxl.load_workbook("report.xlsx")
    assert book.sheetnames == ["Summary", "Issue Summary", "Details", "Rules"]
    cell = next(row[5] for row in book["Details"] if row[2].value == "RLTU")
    assert (cell.value, cell.data_type) == (f"=1+1 {AWKWARD}", "s")
    assert ("twins", "error", "passed") in [row[:3] for row in book["Rules"].values]


def test_waivers_need_a_reason_and_clear_the_status(run, corpus):
    data = corpus / "nonmem/xgxr2.csv"
    Path("w.csv").write_text(
        "Rule;Variable;Reason\nsubject-without-observation;id;Placebo\ntwins;*;x"
    )
    status, out, _ = run(f"check {data} --waivers w.csv")
    assert (status, "  reason: Placebo\n" in out) == (0, True)
    assert "The waiver of twins * matches nothing." in out
    Path("w.csv").write_text("rule,variable,reason\ntwins,*,\n")
    assert "needs the ID of a rule, and a reason" in run(f"check {data} --waivers w.csv")[2]


def test_a_study_gives_the_dataset_by_the_files_name_and_its_subjects(run, corpus):
    folder = corpus / "msg_sdtm_define21"
    status, out, _ = run(f"check {folder}/ex.xpt --spec {folder}/define.xml --format json")
    assert (status, "subject-unknown" in json.loads(out)["passed"]) == (0, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check gone.csv", "gone.csv: No such file"),
        ("check good.csv --spec spec --dataset adsl", "has no dataset adsl"),
        ("check good.csv --role dose=AMT", "“dose” is no role"),
        ("check good.csv --role time=HOUR", "no column HOUR"),
        ("check good.csv --format xlsx", "needs a file"),
        ("check good.csv -o good.csv", "is the input"),
        ("check good.csv --subjects spec", "The file of subjects cannot be read"),
        ("compare good.csv bad.csv --key X", "The first dataset has no column X"),
        ("compare good.csv bad.csv --key ID --tolerance -1", "a number from 0 on"),
        ("write good.csv --spec spec -o out.sav", "must end in .xpt"),
        ("write bad.csv --spec spec -o out.xpt", "RLTU is longer than 10 bytes. Row 4"),
    ],
)
def test_unusable_input_gives_2_and_one_line(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n"), message in err) == (2, "", 1, True)
    assert not Path("out.xpt").exists()


def test_a_dataset_is_the_same_in_another_format_and_order(run, adppk):
    adppk[1].reverse().write_csv("reversed.csv")
    assert run("write reversed.csv --spec spec -o out.xpt") == (0, "", "")
    assert run("check out.xpt --spec spec")[0] == 0
    status, out, _ = run("compare reversed.csv out.xpt --key usubjid,afrlt,evid")
    assert (status, out) == (
        0,
        "2,850 and 2,850 records, of which 2,850 are paired.\nNo differences.\n",
    )


def test_compare_tells_columns_records_and_values_beyond_the_tolerance(run):
    Path("a").write_text("ID,T,DV,SEX,X\n1,0,1.00,M,1\n1,1,2.00,M,1\n1,2,,M,1\n2,0,5,F,1\n")
    Path("b").write_text("id,t,dv,sex\n3,0,1,F\n1,2,0,M\n1,1,2.02,m\n1,0,1.01,M\n")
    status, out, _ = run("compare a b --key ID,T --tolerance 0.01 --format json")
    assert status == 1
    assert [
        (d["kind"], d["variable"], [tuple(each.values()) for each in d["examples"]])
        for d in json.loads(out)["differences"]
    ] == [
        ("column", "X", []),
        ("record", "", [("2 | 0", 4, None, "", "")]),
        ("record", "", [("3 | 0", None, 1, "", "")]),
        ("value", "DV", [("1 | 1", 2, 3, "2", "2.02"), ("1 | 2", 3, 2, "missing", "0")]),
        ("value", "SEX", [("1 | 1", 2, 3, "M", "m")]),
    ]
    assert "  1 | 1 (row 2 and 3): “M” and “m”\n" in run("compare a b --key ID,T")[1]
    assert "were paired in their order" in run("compare a a --key ID")[1]


def test_compare_takes_numbers_as_such_beside_a_text_and_times_as_times(run):
    Path("a").write_text("ID,DV,SITE\n1,5,7\n2,3,7\n3,1,7\n")
    Path("b").write_text("ID,DV,SITE\n1,5.001,007\n2,BLQ,7\n3,1.00,7\n")
    found = json.loads(run("compare a b --key ID --tolerance 0.01 --format json")[1])["differences"]
    assert [(d["variable"], d["count"]) for d in found] == [("DV", 1), ("SITE", 1)]
    pl.DataFrame({"ID": [1], "T": [time(8)]}).write_parquet("a")
    Path("b").write_text("ID,T\n1,08:00:00\n")
    assert run("compare a b --key ID")[0] == 0


def test_a_drafted_workbook_is_a_specification_to_check_against(run):
    assert run("draft good.csv --to xlsx -o draft.xlsx")[0] == 0
    report = json.loads(run("check bad.csv --spec draft.xlsx --format json")[1])
    assert ("codelist", [4, 5]) in [(each["rule"], each["rows"]) for each in report["findings"]]
