"""Other people's data as they published it. Every finding is confirmed here without the product."""

import csv
import gzip
import json
import zlib
from collections import Counter
from itertools import pairwise

import pyreadstat
import pytest

from pmxspec.checks import checking
from pmxspec.document import Edition
from pmxspec.readers import files

SETS = {
    "pilot_sdtm_define10": "dm ae ds ex mh sc suppae suppdm sv ts",
    "pilot_adam_define10": "adsl adae adqscibc adtte",
    "pilot_adam_define21": "adsl adae adlbhy adtte adlbc.dsjc advs.dsjc",
    "msg_sdtm_define21": "dm ae ds ex lb suppdm sv vs",
}
FILES = [
    (folder, name if "." in name else f"{name}.xpt")
    for folder, names in SETS.items()
    for name in names.split()
]
FAULTS = {
    # The define.xml spells the category ">30".
    ("pilot_adam_define10", "codelist", "BMIBLGR1"): lambda r: r["BMIBLGR1"] == ">=30",
    # It gives the colour of urine a length of 1, and has no such test.
    ("msg_sdtm_define21", "value-length", "LBSTRESC"): lambda r: r["LBTESTCD"] == "COLOR",
    ("msg_sdtm_define21", "codelist", "LBTEST"): lambda r: r["LBTEST"] == "Anisocytes",
    # The dates of ADLBC are ten years after those of ADSL: 1970 was taken for 1960.
    ("pilot_adam_define21", "subject-value", "TRTSDT"): lambda r: r["TRTSDT"] > "2022",
    ("pilot_adam_define21", "subject-value", "TRTEDT"): lambda r: r["TRTEDT"] > "2022",
    # A curly apostrophe.
    ("pilot_sdtm_define10", "submission-limits", "TSVAL"): lambda r: "’" in r["TSVAL"],
}


def run(path, document=None, subjects=None, **options):
    edition = document and Edition.of(document)
    options = checking.Options(**options)
    return checking.check(path, edition, options, subjects=subjects, figures=False)


def read_by_others(path):
    if path.suffix == ".dsjc":
        packed = path.read_bytes()
        text = (gzip if packed[:1] == b"\x1f" else zlib).decompress(packed)
        about, *rows = map(json.loads, text.splitlines())
        names = [column["name"] for column in about["columns"]]
        return [dict(zip(names, row, strict=True)) for row in rows], None
    columns, about = pyreadstat.read_xport(
        path, encoding="cp1252", disable_datetime_conversion=True, output_format="dict"
    )
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows], about


def rows_of_keys(records, document, rule):
    keys = [
        [(0, 0) if r[k] in (None, "") or r[k] != r[k] else (1, r[k]) for k in document.key_order()]
        for r in records
    ]
    if rule == "sort-order":
        return [n for n, (before, this) in enumerate(pairwise(keys), 2) if this < before]
    seen = Counter()
    return [n for n, key in enumerate(map(tuple, keys), 1) if seen.update([key]) or seen[key] > 1]


@pytest.mark.parametrize(("folder", "name"), FILES)
def test_each_finding_on_a_study_is_a_true_one(corpus, described, folder, name):
    path, subjects = corpus / folder / name, corpus / folder / f"{SETS[folder].split()[0]}.xpt"
    document = described(folder).find(path.stem)
    report, (records, about) = run(path, document, subjects), read_by_others(path)
    assert report.rows == len(records)
    expected = {
        rule: rows_of_keys(records, document, rule) for rule in ("sort-order", "key-repeated")
    }
    assert {rule for rule, rows in expected.items() if not rows} <= set(report.passed)
    for each in report.findings:
        variable = next((v for v in document.variables if v.name == each.variable), None)
        if each.rule == "dataset-name":
            assert (about.file_label or "") != document.general.dataset_label
        elif each.rule == "variable-label":
            assert about.column_names_to_labels[each.variable] != variable.label
        elif each.rule == "column-empty":
            values = {record[each.variable] for record in records}
            assert (each.severity, {v for v in values if v == v} - {None, ""}) == ("note", set())
        elif each.rule == "variable-length":
            assert about.variable_storage_width[each.variable] != variable.length
        else:
            if (rows := expected.get(each.rule)) is None:
                is_wrong = FAULTS[folder, each.rule, each.variable]
                rows = [n for n, record in enumerate(records, 1) if is_wrong(record)]
            assert (each.count, each.rows) == (len(rows), rows[:1000])


@pytest.mark.parametrize(
    "twin",
    [
        *(f"msg_sdtm_define21/{name}.json" for name in ("dm", "ae", "vs")),
        *(f"pilot_adam_define21/{n}" for n in "adae.json adtte.json adsl.ndjson adsl.dsjc".split()),
    ],
)
def test_xpt_and_json_give_the_same_findings_on_values(corpus, described, twin):
    """Every variable is made mandatory, short and small, so that nearly all values are quoted."""
    path = corpus / twin
    document = described(path.parent.name).find(path.stem)
    strict = {"mandatory": True, "length": 1, "maximum": "0"}
    document = document.replace(variables=[v.replace(**strict) for v in document.variables])
    one, other = (
        [each for each in run(file, document).findings if each.cases]
        for file in (path, path.with_suffix(".xpt"))
    )
    assert one == other
    assert len(one) > len(document.variables) / 2


def test_adppk_lacks_four_variables_of_its_workbook(corpus):
    document = files.load(corpus / "adppk/adams-specs.xlsx").package.find("ADPPK")
    report = run(corpus / "adppk/adppk.csv", document)
    absent = {each.variable for each in report.findings if each.rule == "variable-missing"}
    assert absent == {"PARAMCD", "PARAM", "PARAMN", "COUNTRYL"}


def test_xgxr2_has_19_subjects_without_an_observation_as_nmdata_finds(corpus):
    report = run(corpus / "nonmem/xgxr2.csv", roles={"exclusion": "FLAG"})
    assert [(each.rule, each.subject_count) for each in report.findings] == [
        ("subject-without-observation", 19)
    ]
    assert run(corpus / "nonmem/xgxr2.csv", roles={"exclusion": ""}).excluded == 0


@pytest.mark.parametrize(
    ("name", "rows", "columns"),
    [
        ("nonmem/pheno.dta", 744, 8),
        ("nonmem/pheno_rate.dta", 744, 10),
        ("nonmem/drug.csv", 600, 24),
        ("nonmem/Simulated_CMS_colistin_PK_data.csv", 1294, 15),
        ("adppk/adppk.parquet", 3522, 61),
        ("sas7bdat/xportr_adsl.sas7bdat", 24, 23),
    ],
)
def test_sound_data_has_no_error_without_a_specification(corpus, name, rows, columns):
    report = run(corpus / name)
    assert (report.rows, report.columns, report.tally["error"]) == (rows, columns, 0)


def records_in(path):
    """By the standard library."""
    header, *lines = path.read_text().splitlines()
    delimiter = max(",;\t", key=header.count)
    return list(csv.DictReader([header, *lines], delimiter=delimiter))


def rows_where(records, test):
    return [n for n, record in enumerate(records, 1) if test(record)]


def test_every_file_from_other_tools_has_its_test(corpus):
    others = {"dataset_json_10_dm.json", "nonmem_table_xgxr001.txt", "xgxr2.rds"}
    assert {path.name for path in (corpus / "other_tools").iterdir()} == {*TEXTS, *others}


TEXTS = {
    "monolix_phenobarbital.csv": ("DOSE", "CONC", []),
    "monolix_theophylline.txt": ("AMT", "CONC", []),
    "xgx_multiple_dose.csv": ("AMT", "LIDV", []),
    # Its authors made it to show faults that a check should find.
    "xgx_data_checking.csv": (
        "AMT",
        "LIDV",
        ["baseline-varies", "event-repeated", "subject-without-observation"],
    ),
}


@pytest.mark.parametrize("name", TEXTS)
def test_each_dose_and_observation_from_another_tool_is_checked(corpus, name):
    path, (amt, dv, faults) = corpus / "other_tools" / name, TEXTS[name]
    report, records = run(path), records_in(path)
    counts = (len(rows_where(records, lambda r: r[amt] not in (".", "0"))),)
    counts += (len(rows_where(records, lambda r: r[dv] not in (".", "NA"))),)
    assert (report.coverage.doses, report.coverage.observations) == counts
    assert [each.rule for each in report.findings if each.severity != "note"] == faults
    assert {"time-falls", "subject-split", "dose-without-amt"} <= set(report.passed)
    assert report.alerts == []


def test_the_findings_in_xgxs_files_are_in_the_data(corpus):
    path = corpus / "other_tools/xgx_multiple_dose.csv"
    (note,) = run(path).findings
    assert note.rows == rows_where(
        records_in(path), lambda r: (r["EVID"], r["LIDV"]) == ("0", "NA")
    )

    path = corpus / "other_tools/xgx_data_checking.csv"
    records, (weight, repeated, unobserved) = records_in(path), run(path).findings
    weights = Counter(subject for subject, _ in {(r["ID"], r["WEIGHTB"]) for r in records})
    assert set(weight.subjects) == {subject for subject, count in weights.items() if count > 1}
    events = [(r["ID"], r["TIME"], r["EVID"], r["YTYPE"]) for r in records]
    assert repeated.rows == [n for n, each in enumerate(events, 1) if each in events[: n - 1]]
    observed = {r["ID"] for r in records if r["EVID"] == "0"}
    assert set(unobserved.subjects) == {r["ID"] for r in records} - observed


def test_rs_copy_of_xgxr2_gives_what_the_csv_gives(corpus):
    ours, theirs = run(corpus / "other_tools/xgxr2.rds"), run(corpus / "nonmem/xgxr2.csv")
    assert (ours.findings, ours.coverage) == (theirs.findings, theirs.coverage)
    assert ours.findings[0].message.endswith("Its observations are all excluded, by FLAG.")


def test_a_table_of_predictions_is_checked_as_far_as_its_columns_go(corpus):
    path = corpus / "other_tools/nonmem_table_xgxr001.txt"
    report, header = run(path), path.read_text().splitlines()[1].split()
    assert not {"ID", "TIME"} & set(header)
    assert [(each.severity, each.variable) for each in report.findings] == [
        ("warning", "ID"),
        ("warning", "AFRLT"),
    ]
    assert {"row-number", "observation-without-dv"} <= set(report.passed)
    assert "--role id=COLUMN --role time=COLUMN" in report.alerts[0]


def test_demographics_are_not_taken_for_records(corpus):
    report = run(corpus / "other_tools/dataset_json_10_dm.json")
    assert (report.is_clean, report.alerts, report.roles) == (True, [], {})
    assert report.verdict.endswith("but only the form of the file was checked")
