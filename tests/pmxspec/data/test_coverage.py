"""Nothing passes because it was not looked at, and a report says what was."""

import io
import json
import re
from pathlib import Path

import openpyxl
import pytest
from lxml import html

from config.cli import main
from pmxspec.checks import reports, rules
from pmxspec.checks.report import Report
from pmxspec.checks.rules import coverage
from pmxspec.document import Variable, unread
from tests.pmxspec.data.test_records import check, described, faults

__all__ = ["check"]

UNKNOWN = "Animal,Hours,Dose mg,Result / 1,0,5,. / 1,2,.,3 / 1,1,.,4"


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(["check", *map(str, words)]), capsys.readouterr().out)


def not_run(report):
    assert not {each.rule for each in report.skipped} & set(report.passed)
    return {(each.rule, each.variable) for each in report.skipped if each.variable}


def test_every_form_starts_with_the_roles_that_would_help(check):
    report = check(UNKNOWN)
    (alert,) = report.alerts
    assert alert.startswith("No record rule ran")
    options = "--role id=ANIMAL --role time=HOURS --role dv=RESULT --role amt='DOSE MG'"
    assert (options in alert, report.is_clean) == (True, False)
    text, as_json, page, book = (reports.render(report, each) for each in reports.MEDIA_TYPES)
    assert text.decode().startswith(alert)
    assert next(iter(json.loads(as_json).items())) == ("alerts", [alert])
    assert html.fromstring(page).xpath("//main/p")[0].text_content().strip() == alert
    summary = list(openpyxl.load_workbook(io.BytesIO(book))["Summary"].values)
    assert (summary[1], ("Covered", report.covered) in summary) == (("Not checked", alert), True)
    chosen = {"id": "animal", "time": "hours", "dv": "result", "amt": "dose mg"}
    assert faults(check(UNKNOWN, roles=chosen)) == [("time-falls", [3])]


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("ID,TIME,AMT,EVID,LEVEL / 1,0,9,1,. / 1,1,.,0,5", "--role dv=COLUMN"),
        ("ID,TIME,AMT,PLASMA_CONC / 1,0,9,. / 1,1,.,5", "--role dv=PLASMA_CONC"),
        ("ID,RELTIME,AMT,DV / 1,0,9,. / 1,1,.,5", "--role time=RELTIME"),
        ("PID,TIME,AMT,DV / 1,0,9,. / 1,1,.,5", "--role id=PID"),
        ("ID,TIME,EVID,DOSE,DV / 1,0,1,9,. / 1,1,0,9,5", "--role amt=DOSE"),
        ("ID,TIME,DOSE_MG,CONC / 1,0,9,. / 1,1,.,5", "--role amt=DOSE_MG"),
        ("A,B,EVID / 1,0,1 / 1,1,0", "--role time=COLUMN"),
        ("Time_h,Conc_ngml / 0,1 / 1,5", "--role dv=CONC_NGML"),
    ],
)
def test_a_lacking_role_is_said_first(check, text, option):
    report = check(text)
    assert (option in report.alerts[0], report.is_clean) == (True, False)


@pytest.mark.parametrize(
    "text",
    [
        "X,Y / 1,2 / 3,4",
        "Obs,ID,Time / 1,1,5 / 2,1,3",
        "STUDYID,DOMAIN,USUBJID,EXDOSE,EXSTDY / S,EX,1,5,1 / S,EX,1,5,2",
        "STUDYID,USUBJID,PARAMCD,AFRLT,DOSEA,AVAL / S,1,A,2,5,3 / S,1,B,1,5,3",
        "SUBJ,DOSE_GROUP,RESPONSE,PFS_TIME / 1,5,1,30 / 2,10,0,45",
    ],
)
def test_other_data_is_no_alarm_and_no_bare_pass(check, text):
    assert check(text).verdict == "No findings, but only the form of the file was checked"


def test_the_user_can_say_that_a_role_has_no_column(check):
    assert check("ID,TIME,AMT,EVID / 1,0,9,1", roles={"dv": ""}).verdict == "No findings"
    single = check("TIME,EVID,AMT,DV / 0,1,9,. / 2,0,.,5 / 1,0,.,5", roles={"id": ""})
    assert (faults(single), single.alerts) == ([("time-falls", [3])], [])


def test_a_specification_of_names_alone_checks_no_value(check):
    assert "only the form" in check("A / 1", described({"name": "A"})).verdict
    report = check("A,B / 1,2", described({"name": "A", "minimum": "0"}, {"name": "B"}))
    assert report.verdict == "No findings"
    assert "has 2 of 2 columns, and rules for the values of 1." in report.covered


def kept(field, text="¿?"):
    return [{"id": "x", "name": unread.attribute_name(Variable, field), "value": text}]


@pytest.mark.parametrize(
    ("field", "rule"),
    [
        ("codelist", "codelist"),
        ("type", "text-in-numbers"),
        ("data_type", "value-type"),
        ("minimum", "range"),
        ("maximum", "range"),
        ("length", "value-length"),
        ("rounding", "rounding"),
        ("mandatory", "value-mandatory"),
        (unread.DEFINITION, "codelist"),
        (unread.DEFINITION, "range"),
    ],
)
def test_what_was_not_understood_is_a_finding_and_its_rule_is_not_run(check, field, rule):
    sound = {"name": "A", "minimum": "0", "mandatory": True, "rounding": "1", "codelist": "c"}
    codelists = [{"id": "c", "terms": [{"id": "t", "number": "1"}]}]
    odd = {"name": "B", "type": "Char", "extras": kept(field)}
    report = check("A,B / 1,7", described(sound, odd, codelists=codelists))
    assert [(f.rule, f.variable, f.severity) for f in report.findings] == [
        ("specification-unread", "B", "warning")
    ]
    assert (rule, "B") in not_run(report)
    assert re.search(f"Not run: .*{rule}.* for B", reports.render(report, "text").decode())
    rows = openpyxl.load_workbook(io.BytesIO(reports.render(report, "xlsx")))["Rules"].values
    assert [row[2] != "passed" and "for B" in row[3] for row in rows if row[0] == rule] == [True]


def test_doses_without_a_column_of_amounts_point_to_the_role(run, shared):
    status, out = run(shared / "cases/files/dose-without-amt-column/data.csv")
    assert (status, "--role amt=" in out.splitlines()[0]) == (1, True)


def test_what_no_rule_reads_is_a_note(check):
    report = check("A / 1", described({"name": "A", "extras": kept("origin")}))
    assert ([each.severity for each in report.findings], not_run(report)) == (["note"], set())
    read = {field for each in rules.RULES.values() for field in each.reads}
    assert read | {unread.DEFINITION} == coverage._TESTED


def test_the_readers_notes_are_in_the_report_and_nothing_is_said_twice(run):
    Path("spec.csv").write_text(
        "Dataset,Variable,Label,Type,Codes,Length\n"
        "PK,RF,Renal function,Num,ask Bob = or = not,\n"
        "PK,NAME,Name,Char,,quite long\n"
        "PK,,A row without a name,,,\n"
    )
    Path("data.csv").write_text("RF,NAME\n7,x\n")
    status, out = run("data.csv", "--spec", "spec.csv")
    assert (status, out.count("ask Bob"), out.count("quite long")) == (1, 1, 1)
    assert "Not run: codelist for RF." in out
    assert "Note: In the specification: Line 4" in out


def test_a_lookup_file_that_is_absent_is_a_finding(run):
    Path("spec.yml").write_text("SETUP__:\n  lookup_file: gone.yml\nID:\n  short: Id\nSEX: !look\n")
    Path("data.csv").write_text("ID,SEX\n1,9\n")
    status, out = run("data.csv", "--spec", "spec.yml")
    assert (status, "gone.yml" in out) == (1, True)
    assert re.search("Not run: .*codelist.* for SEX", out)


def level(variable, **more):
    conditions = [{"variable": variable, "comparator": "EQ", "values": ["1"]}] * bool(variable)
    return {"value_levels": [{"id": "l", "conditions": conditions, **more}]}


def formula(text):
    return {"derivations": [{"id": "d", "variable": "A", "formula": text}]}


def flag(condition):
    return {"flags": [{"id": "f", "number": 1, "comment": "Odd", "condition": condition}]}


@pytest.mark.parametrize(
    ("rule", "variable", "rest"),
    [
        ("range", level("GONE", maximum="0"), {}),
        ("range", level("", maximum="0"), {}),
        ("range", {"maximum": "high"}, {}),
        ("value-mandatory", level("GONE", mandatory=True), {}),
        ("rounding", {"type": "Char", "rounding": "1"}, {}),
        ("codelist", {"codelist": "c"}, {"codelists": [{"id": "c"}]}),
        ("codelist", {"codelist": "c"}, {"codelists": [{"id": "c", "dictionary": "MedDRA"}]}),
        ("codelist", {"codelist": "gone"}, {}),
        ("derivation", {}, formula("GONE + 1")),
        ("derivation", {}, formula("1 +")),
        ("flag-condition", {"codelist": "flags"}, flag("GONE > 1")),
        ("flag-condition", {"codelist": "flags"}, flag("NOSUCH > 1")),
    ],
)
def test_a_rule_that_cannot_look_at_a_variable_does_not_pass(check, rule, variable, rest):
    absent = {"name": "GONE", "must_exist": False}
    report = check("A / 1", described({"name": "A", **variable}, absent, **rest))
    assert (rule, "A") in not_run(report)
    assert report.verdict != "No findings"


@pytest.mark.parametrize(
    ("text", "idle"),
    [
        ("ID,TIME,EVID,AMT,DV", {"time-falls", "evid-value", "range", "text-in-numbers"}),
        ("ID,TIME,EVID,AMT,DV,FLAG / 1,0,1,9,1,1", {"time-falls", "evid-value", "subject-split"}),
        ("ID,TIME,EVID,AMT,DV / 1,0,0,.,5", {"dose-without-amt", "dose-of-zero", "dv-on-dose"}),
        ("ID,TIME,EVID,AMT,DV / 1,0,1,9,.", {"observation-without-dv", "range"}),
        ("ID,TIME,EVID,AMT,DV / 1,.,0,.,5", {"time-falls", "event-repeated"}),
        ("ID,TIME,EVID,AMT,DV,TAD / 1,0,1,9,1,.", {"time-since-dose", "sort-order", "codelist"}),
    ],
)
def test_a_rule_with_nothing_to_look_at_is_skipped(check, text, idle):
    general = {"sort_keys": ["GONE"]}
    report = check(text, described({"name": "DV", "minimum": "0"}, general=general))
    assert idle <= {each.rule for each in report.skipped} - set(report.passed)


@pytest.mark.parametrize(
    ("variable", "rest", "severity"),
    [
        ({}, {}, "warning"),
        ({"has_no_data": True}, {}, None),
        ({"mandatory": True}, {}, None),  # That is value-mandatory's error.
        ({"must_exist": False}, {}, "note"),
        ({}, {"info": {"data_model": "SDTM"}}, "note"),
        ({}, formula("if B > 5 then B else missing"), None),
        ({"codelist": "flags"}, flag("B > 5"), None),
    ],
)
def test_an_empty_column(check, variable, rest, severity):
    report = check("A,B / .,1 / ,2", described({"name": "A", **variable}, {"name": "B"}, **rest))
    found = [each.severity for each in report.findings if each.rule == "column-empty"]
    assert found == [severity] * bool(severity)


def test_a_column_of_codes_is_empty_and_one_without_data_has_none(check):
    document = described({"name": "A", "missing": "-99"}, {"name": "B", "has_no_data": True})
    assert faults(check("A,B / -99,. / -99,2", document)) == [
        ("column-empty", []),
        ("column-empty", [2]),
    ]
    assert [(f.variable, f.severity) for f in check("A,B / .,1").findings] == [("A", "note")]


@pytest.mark.parametrize(
    ("name", "severities"),
    [("C", []), ("EXCLF", ["note"]), ("BLQFL", ["note"]), ("RATE", ["note"]), ("WT", ["warning"])],
)
def test_an_empty_flag_or_item_of_some_doses_is_no_alarm(check, name, severities):
    document = described(*({"name": each} for each in ("ID", "TIME", "DV", name)))
    report = check(f"ID,TIME,DV,{name} / 1,0,5,. / 1,1,3,.", document)
    assert [each.severity for each in report.findings] == severities


def test_a_reason_is_empty_only_while_nothing_is_excluded(check):
    items = ({"name": name} for name in "ID TIME DV EXCLF".split())
    document = described(*items, {"name": "EXCLFCOM", "type": "Char", "twin": "EXCLF"})
    text = "ID,TIME,DV,EXCLF,EXCLFCOM / 1,0,5,0,"
    assert check(text, document).findings == []
    assert faults(check(f"{text} / 1,1,5,1,", document)) == [("column-empty", [])]


def test_a_finding_says_when_its_subjects_are_excluded(check):
    items = ({"name": name} for name in "ID TIME FLAG".split())
    document = described(*items, {"name": "DV", "maximum": "9"})
    report = check("ID,TIME,FLAG,DV / 1,0,0,50 / 2,0,1,50 / 2,1,1,5", document)
    assert [each.message for each in report.findings] == [
        "DV is above 9. For 1 of 2 subjects, the records are all excluded, by FLAG."
    ]
    assert report.facts()["Excluded"] == "2 rows, by FLAG, among them all those of 1 subject"


def test_findings_keep_the_ids_that_stored_waivers_name(check):
    """The IDs are those that the first release gave."""
    report = check(
        "ID,TIME,EVID,AMT,DV,YTYPE,FLAG / 1,0,1,100,.,0,0 / 1,1,0,.,4,1,1 / 2,0,1,100,.,0,0"
        " / 2,2,0,.,4,1,0 / 2,2,0,.,5,1,0 / 2,1,0,5,.,1,0"
    )
    stored = Report.model_validate_json(report.model_dump_json())
    assert {each.rule: each.id for each in stored.findings} == {
        "amt-on-observation": "810880d7c15b4838",
        "observation-without-dv": "16d7cc2e0a073aa6",
        "time-falls": "f57dfa83987a2518",
        "event-repeated": "4f18e837723679ea",
        "subject-without-observation": "49ae2769819c1380",
    }


@pytest.mark.parametrize("format_", ["text", "json", "html"])
def test_a_report_that_was_stored_without_coverage_opens(format_):
    skipped = [{"rule": "range", "reason": "No variable has a range."}]
    stored = {"format": "CSV", "rows": 1, "columns": 1, "passed": ["twins"], "skipped": skipped}
    report = Report.model_validate(stored)
    assert report.verdict == "No findings"
    assert b"1 rule ran and 1 did not." in reports.render(report, format_)


@pytest.mark.parametrize("option", ["--sheet", "--dataset"])
def test_a_sheet_can_be_chosen(run, shared, option):
    book = shared / "cases/files/xlsx-sheet-choice/data.xlsx"
    status, out = run(book, option, "PK")
    assert (status, "[dose-without-amt AMT]" in out) == (1, True)
    assert run(book, option, "NOSUCH") == (2, "")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("nonmem-record-rules/illegal.csv", {2, 3, 4, 5, 6, 8, 9, 10}),
        ("nonmem-record-rules/legal.csv", set()),
        ("dose-items-on-observation/data.csv", {2, 3, 4}),
        ("urine-negative-cmt/data.csv", set()),
        ("date-and-clock-time/faulty.csv", {3, 4}),
        ("date-and-clock-time/valid.csv", set()),
        ("date-and-clock-time/clock.csv", set()),
        ("text-for-nonmem/data.csv", {1, 2, 3, 4}),
        ("other-tools-names/monolix.csv", {3}),
        ("other-tools-names/conc.csv", {3}),
    ],
)
def test_the_rows_that_a_shared_case_has_wrong(run, shared, name, expected):
    status, out = run(shared / "cases/files" / name, "--format", "json")
    rows = {row for each in json.loads(out)["findings"] for row in each["rows"]}
    assert (status, rows) == (bool(expected), expected)
