"""Each rule, on a fault that is planted in real data. Rows count from 1.

Rows 1 to 17 of ADPPK are the first subject's, with doses in 2, 14 and 17.
"""

from dataclasses import replace
from importlib import import_module
from pkgutil import iter_modules

import polars as pl
import pytest

from pmxspec.checks import rules
from pmxspec.checks.rules.rule import Rule
from pmxspec.data import files
from pmxspec.data.dataset import Dataset
from pmxspec.data.table import Column, Hints, Table
from pmxspec.document import Condition, ValueLevel
from tests.documents import changed
from tests.pmxspec.data.test_records import CASES
from tests.pmxspec.data.test_records import described as document_of

PLANTED = set()
ROW = pl.int_range(1, pl.len() + 1)


def plants(*ids):
    PLANTED.update(ids)
    return lambda test: test


def put(frame, rows, **values):
    """As text, so that any value fits."""
    return frame.with_columns(
        pl.when(ROW.is_in(rows))
        .then(pl.lit(value).cast(pl.String))
        .otherwise(pl.col(name).cast(pl.String))
        .alias(name)
        for name, value in values.items()
    )


def moved(frame, row, to):
    order = [n for n in range(frame.height) if n != row - 1]
    order.insert(to - 1, row - 1)
    return frame[order]


@pytest.fixture
def delivery(tmp_path):
    def read(document, frame, **options):
        frame.write_csv(tmp_path / "data.csv")
        return Dataset(files.read(tmp_path / "data.csv", Hints.of(document)), document, **options)

    return read


def found(rule, data):
    return [(each.variable, each.rows) for each in rules.findings(rules.RULES[rule], data)]


def test_the_untouched_data_has_no_finding(adppk, delivery):
    report = rules.check(delivery(*adppk))
    assert (report.rows, report.findings) == (2850, [])
    assert {rule for rule, *_ in VALUES} <= set(report.passed)
    assert report.verdict == "No findings"
    assert {each.rule for each in report.skipped} | set(report.passed) == set(rules.RULES)


VALUES = [
    ("text-in-numbers", "DV", [5, 900], "<LLOQ"),
    ("text-in-numbers", "AGE", [2850], "inf"),
    ("submission-limits", "EXCLFCOM", [7], "x" * 201),
    ("submission-limits", "DVID", [7, 8], "µ"),
    ("value-mandatory", "USUBJID", [4, 2000], None),
    ("value-mandatory", "RECSEQ", [1], "."),
    ("value-length", "SEX", [2, 40], "É"),
    ("value-type", "SITEIDN", [9], 701.5),
    ("codelist", "SEX", [1, 2850], "m"),
    ("codelist", "SEXN", [6], 9),
    ("flag-code", "FLGREAS", [4], 77),
    ("flag-code", "FLGREASC", [1], "Some other reason"),
    ("range", "AGE", [12], 49.99),
    ("range", "AGE", [12, 13], 90),
    ("rounding", "WTBL", [3, 5], 99.31),
    ("missing-code", "II", [8], None),
    ("missing-code", "DV", [8, 9], -99),
    ("iso-8601", "UDTC", [3], "2013-02-30T00:05:00"),
    ("iso-8601", "UDTC", [3, 4], "19JUL2013"),
    ("iso-8601", "UDTC", [3], "2013-07-19T25:00"),
    ("study-included", "STUDYID", [2849, 2850], "CDISCPILOT02"),
    ("twins", "SEXN", [6, 7], 2),
    ("twins", "SITEIDN", [6], 799),
    ("derivation", "BMIBL", [4, 10], 31.6),
    ("derivation", "CRCLBL", [4], None),
    ("derivation", "MDV", [5], 1),
    ("flag-condition", "FLGREAS", [15], 3),
    ("event-incomplete", "USUBJIDN", [4], None),
    ("event-incomplete", "AFRLT", [4, 5], None),
    ("event-incomplete", "EVID", [4], None),
    ("evid-value", "EVID", [4, 5], 5),
    ("mdv-value", "MDV", [4], 2),
    ("mdv-value", "MDV", [2], 0),
    ("dose-without-amt", "AMT", [2, 14], None),
    ("dose-without-amt", "AMT", [2], -54),
    ("dose-of-zero", "AMT", [17], 0),
    ("amt-on-observation", "AMT", [3, 4], 54),
    ("observation-without-dv", "DV", [3, 20], None),
    ("dv-on-dose", "DV", [14], 0.5),
    ("addl-without-ii", "ADDL", [3], 2),
    ("addl-value", "ADDL", [2, 14], 1.5),
    ("cmt-value", "CMT", [2], -2),
    ("cmt-value", "CMT", [3], -1),
    ("ii-value", "II", [2, 17], 24),
    ("ii-value", "II", [2], -24),
    ("dose-item-without-dose", "RATE", [3, 4], 5),
    ("cmt-value", "CMT", [3], 2.5),
    ("rate-value", "RATE", [2], -3),
    ("row-number", "RECSEQ", [9], 8),
    ("row-number", "RECSEQ", [9], 2),
    ("comma-in-text", "EXCLFCOM", [3, 70], "late, by an hour"),
    ("time-falls", "AFRLT", [9], 3),
    ("event-repeated", "AFRLT", [9], 4),
    ("subject-number", "USUBJIDN", [9], 1033),
    ("subject-number", "USUBJIDN", [9, 10], 5),
    ("baseline-varies", "WTBL", [1, 9], 80),
    ("baseline-varies", "SEX", [17], None),
    ("time-since-dose", "APRLT", [13], 0),
    ("time-since-dose", "APRLT", [14], 24),
    ("time-since-dose", "APRLT", [1, 15], 36),
]
plants(*(rule for rule, *_ in VALUES))


@pytest.mark.parametrize(("rule", "name", "rows", "value"), VALUES, ids=lambda x: str(x)[:24])
def test_a_wrong_value_is_named_by_its_rows(adppk, delivery, rule, name, rows, value):
    document, frame = adppk
    named = found(rule, delivery(document, put(frame, rows, **{name: value})))
    assert (name, rows) in named
    # A formula that reads the planted value disagrees too, and in the same rows.
    assert len(named) == 1 or rule in ("derivation", "flag-condition", "twins")
    assert {tuple(each) for _, each in named} == {tuple(rows)}


def test_a_finding_says_who_and_what_and_every_other_rule_runs(adppk, delivery):
    document, frame = adppk
    report = rules.check(delivery(document, put(frame, [4, 18], BMIBL=30.04).drop("RATE")))
    by_rule = {each.rule: each for each in report.findings}
    assert set(by_rule) == {"variable-missing", "rounding", "derivation", "baseline-varies"}
    wrong = by_rule["derivation"]
    assert (wrong.count, wrong.subjects) == (2, ["01-701-1028", "01-701-1033"])
    assert wrong.values[0].startswith("30.04, not 31.41")  # 99.3 kg and 177.8 cm
    assert ("rate-value", "The data has no column RATE.") in [
        (each.rule, each.reason) for each in report.skipped
    ]


@plants("sort-order", "subject-split", "key-repeated", "record-structure")
@pytest.mark.parametrize(
    ("rule", "change", "expected"),
    [
        ("sort-order", lambda f: moved(f, 5, 9), ("", [9])),
        ("subject-split", lambda f: moved(f, 5, 25), ("USUBJIDN", [25])),
        ("subject-split", lambda f: moved(f, 17, 2850), ("USUBJIDN", [2850])),
        ("subject-split", lambda f: moved(f, 20, 1), ("USUBJIDN", [1])),
        ("key-repeated", lambda f: pl.concat([f[:7], f[6:]]), ("", [8])),
        ("key-repeated", lambda f: pl.concat([f, f[6]]), ("", [2851])),
    ],
)
def test_a_record_out_of_place(adppk, delivery, rule, change, expected):
    document, frame = adppk
    assert found(rule, delivery(document, change(frame))) == [expected]


def test_a_second_record_against_the_structure(adppk, delivery):
    document, frame = adppk
    single = changed(document, general__record_structure="One record per subject")
    firsts = frame.unique("USUBJID", maintain_order=True)
    assert found("record-structure", delivery(single, firsts)) == []
    again = pl.concat([firsts, frame[3]])
    assert found("record-structure", delivery(single, again)) == [("USUBJID", [firsts.height + 1])]


@plants("subject-without-dose", "subject-without-observation")
@pytest.mark.parametrize(("noun", "evid"), [("dose", 1), ("observation", 0)])
def test_a_subject_whose_records_of_a_kind_are_excluded(adppk, delivery, noun, evid):
    document, frame = adppk
    theirs = (pl.col("USUBJIDN") == 1033) & (pl.col("EVID") == evid)
    data = delivery(document, frame.with_columns(EXCLF=theirs.cast(int)))
    assert found(f"subject-without-{noun}", data) == [("USUBJIDN", [18 if evid else 19])]


def test_excluded_records_are_let_off_the_checks_of_events_only(adppk, delivery):
    document, frame = adppk
    data = delivery(document, put(frame, [4], EXCLF=1, AMT=54, AFRLT=-9, AGE=20))
    assert [found(rule, data) for rule in ("amt-on-observation", "time-falls")] == [[], []]
    assert found("range", data) == [("AGE", [4])]


@plants("variable-missing", "variable-extra", "variable-order", "no-records", "column-repeated")
@pytest.mark.parametrize(
    ("rule", "change", "name"),
    [
        ("variable-missing", lambda f: f.drop("NFRLT"), "NFRLT"),
        ("variable-extra", lambda f: f.with_columns(Note=1), "Note"),
        ("variable-order", lambda f: f.select(pl.exclude("DV"), "DV"), "DV"),
        ("no-records", lambda f: f.clear(), ""),
        ("column-repeated", lambda f: f.with_columns(pl.col("DV").alias("DV ")), "DV"),
    ],
)
def test_a_wrong_column(adppk, delivery, rule, change, name):
    document, frame = adppk
    assert found(rule, delivery(document, change(frame))) == [(name, [])]


def test_no_rule_fails_on_a_dataset_without_records(adppk, delivery):
    report = rules.check(delivery(adppk[0], adppk[1].clear()))
    assert [each.rule for each in report.findings] == ["no-records", "study-included"]


@pytest.fixture
def dm(corpus, described):
    table = files.read(corpus / "msg_sdtm_define21/dm.json")
    return table, described("msg_sdtm_define21").find("DM")


@plants("variable-type", "variable-label", "variable-length", "dataset-name", "record-count")
@pytest.mark.parametrize(
    ("rule", "name", "change"),
    [
        ("variable-type", "AGE", lambda t: {"frame": t.frame.cast({"AGE": pl.String})}),
        ("variable-label", "SEX", lambda t: {"columns": t.columns | {"SEX": Column("SEX", "x")}}),
        (
            "variable-length",
            "SEX",
            lambda t: {"columns": t.columns | {"SEX": Column("SEX", "Sex", 2)}},
        ),
        ("dataset-name", "", lambda t: {"name": "DM2"}),
        ("dataset-name", "", lambda t: {"label": "Demography"}),
        ("record-count", "", lambda t: {"frame": t.frame[1:]}),
        ("submission-limits", "", lambda t: {"name": "DEMOGRAPHY"}),
        ("submission-limits", "", lambda t: {"label": "x" * 41}),
    ],
)
def test_what_a_file_says_of_itself(dm, rule, name, change):
    table, document = dm
    assert found(rule, Dataset(table, document)) == []
    assert found(rule, Dataset(replace(table, **change(table)), document)) == [(name, [])]


@pytest.mark.parametrize(("style", "label"), [("", "Weight[kg]"), ("(unit)", "Weight (kg)")])
def test_a_label_has_its_unit_in_the_specifications_style(style, label):
    weight = {"name": "WT", "label": "Weight", "unit": "kg"}
    document = document_of(weight, general={"unit_style": style})
    for given in ("Weight", "Weight[kg]", "Weight (kg)", "Weight (lb)"):
        table = Table.of("", [Column("WT", given)], [pl.Series([70.0])])
        wrong = given not in ("Weight", label)
        assert found("variable-label", Dataset(table, document)) == [("WT", [])] * wrong


def test_a_value_level_codelist_holds_in_its_records_only(corpus, described):
    table = files.read(corpus / "msg_sdtm_define21/vs.xpt")
    document = described("msg_sdtm_define21").find("VS")
    pulse, weight = (table.frame["VSTESTCD"].index_of(test) + 1 for test in ("PULSE", "WEIGHT"))
    table.frame = put(table.frame, [pulse, weight], VSSTRESU="kg")
    assert found("codelist", Dataset(table, document)) == [("VSSTRESU", [pulse])]


def test_a_value_level_range_with_a_compound_condition(adppk, delivery):
    document, frame = adppk
    conditions = [
        Condition(variable="USUBJIDN", comparator="IN", values=["1028"]),
        Condition(variable="AFRLT", comparator="GT", values=["4"]),
    ]
    level = ValueLevel(id="late", conditions=conditions, maximum="1.5")
    document = changed(document, variables__dv__value_levels=[level])
    assert found("range", delivery(document, frame)) == [("DV", [9, 10])]


@plants("subject-unknown", "subject-value")
def test_subjects_and_their_values_against_adsl(corpus):
    adsl, adae = (files.read(corpus / f"pilot_adam_define21/{n}.xpt") for n in ("adsl", "adae"))
    data = Dataset(adae, subjects=adsl)
    assert found("subject-unknown", data) == found("subject-value", data) == []
    adae.frame = put(put(adae.frame, [3], USUBJID="01-701-0000"), [5, 1000], SEX="U")
    data = Dataset(adae, subjects=adsl)
    assert found("subject-unknown", data) == [("USUBJID", [3])]
    assert found("subject-value", data) == [("SEX", [5, 1000])]


def test_a_formula_allows_for_the_rounding_of_its_inputs(adppk, delivery):
    """99.3 kg and 177.8 cm give 31.41. Before they were rounded, they gave 31.38 to 31.45."""
    document, frame = adppk
    exact = changed(document, variables__bmibl__rounding="")
    frame = frame.with_columns(BMIBL=pl.col("WTBL") / (pl.col("HTBL") / 100) ** 2)
    frame = put(put(put(frame, [1], BMIBL=31.44), [2], BMIBL=31.46), [3], BMIBL=31.37)
    assert found("derivation", delivery(exact, frame)) == [("BMIBL", [2, 3])]


def nonmem(text):
    header, *rows = (line.split() for line in text.strip().splitlines())
    return pl.DataFrame(rows, header, orient="row")


def test_what_is_legitimate_in_nonmem_is_no_finding(delivery):
    frame = nonmem("""
        ID TIME EVID MDV AMT DV  RATE ADDL II  SS CMT APRLT
        1  -1   0    0   .   0.1 .    .    .   .  2   -1
        1  0    1    1   10  .   -2   2    0.5 0  1   0
        1  0.5  0    0   .   3   .    .    .   .  2   0.5
        1  0.75 0    1   .   3   .    .    .   .  2   0.25
        1  3    0    0   0   2   .    .    .   .  2   2
        1  0    4    1   10  0   -1   0    12  1  1   0
        1  1    1    1   10  .   5    0    12  2  1   0
        1  2    0    0   .   3   .    .    .   .  2   1
        1  0    3    1   .   .   .    .    .   .  .   .
    """)
    report = rules.check(delivery(None, frame))
    assert report.findings == []
    assert {"time-since-dose", "time-falls", "addl-without-ii", "rate-value"} <= set(report.passed)


@plants("ss-value")
def test_steady_state(adppk, delivery):
    frame = put(put(adppk[1].with_columns(SS=0, II=1), [2], SS=7), [14, 17], SS=1)
    data = delivery(None, put(frame, [17], II=0))
    assert found("ss-value", data) == [("SS", [2]), ("SS", [17])]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "ID TIME AMT DV / 1 8:00 9 . / 1 10:00 . 5 / 1 9:59:30 . 5 / . 11:00 . 4 / 1 abc . 4",
            [("text-in-numbers", [5]), ("event-incomplete", [4]), ("time-falls", [3])],
        ),
        ("ID DATE TIME AMT DV / 1 1 8 9 . / 1 1 20.5 . 5 / 1 2 8 . 3", []),
        ("ID DATE TIME AMT DV / 1 1 0 9 . / 1 2 30 . 5 / 1 2 28 . 3", [("time-falls", [3])]),
        ("ID TIME AMT DV FLAG / 1 0 9 . 1 / 1 1 . 5 2", [("no-records", [])]),
        (
            "ID TIME AMT DV EVID CMT / 1 0 9 . 1 1 / 1 1 . 5 0 2 / 1 2 . . 2 -1 / 1 3 9 . 2 1",
            [("amt-on-observation", [4])],
        ),
    ],
)
def test_habits_of_nonmem_users(delivery, text, expected):
    report = rules.check(delivery(None, nonmem(text.replace(" / ", "\n"))))
    assert [(f.rule, f.rows) for f in report.findings if f.severity != "note"] == expected


def test_a_record_behind_a_c_is_no_subject(delivery):
    report = rules.check(delivery(None, nonmem("ID TIME AMT DV\n1 0 9 .\nC1 5 . 4\n1 1 . 5")))
    assert (report.subjects, report.excluded, report.is_clean) == (1, 1, True)


def test_a_covariate_can_be_named_and_so_can_a_role(delivery):
    frame = nonmem("""
        SUBJ HOUR EVID AMT DV ALB
        1    0    1    10  .  40
        1    2    0    .   3  40
        1    1    0    .   3  41
    """)
    data = delivery(None, frame, chosen={"id": "subj", "time": "hour"}, baseline=["alb"])
    assert [(f.rule, f.rows) for f in rules.check(data).findings] == [
        ("time-falls", [3]),
        ("baseline-varies", [3]),
    ]


def test_every_rule_has_its_fault_planted():
    in_test_coverage = {"column-empty", "specification-unread"}
    in_test_records = {rule for rule, *_ in CASES} | {"file-form", "item-not-a-number"}
    assert set(rules.RULES) == PLANTED | in_test_records | in_test_coverage | {"library-formula"}


@plants("variable-unit")
def test_a_unit_that_the_file_states_is_the_specified_one(adppk, delivery):
    document, frame = adppk
    data = delivery(document, put(frame.with_columns(AVALU=pl.lit("µg/L")), [2, 3], AVALU="ug/mL"))
    assert found("variable-unit", data) == [("DV", [3])]  # Row 2 is a dose, which has no DV.
    data = delivery(document, frame)
    data.table.columns["WTBL"] = Column("WTBL", "Baseline Body Weight (lb)")
    data.table.columns["HTBL"] = Column("HTBL", unit="in")
    data.table.columns["AGE"] = Column("AGE", "Age[YEARS]")
    assert found("variable-unit", data) == [("WTBL", []), ("HTBL", [])]


def test_every_rule_that_is_written_is_registered():
    modules = (
        import_module(each.name) for each in iter_modules(rules.__path__, f"{rules.__name__}.")
    )
    written = {each.id for m in modules for each in vars(m).values() if isinstance(each, Rule)}
    assert written == rules.RULES.keys()
