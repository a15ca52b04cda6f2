"""The record rules, on small files. What is legal comes from NONMEM 7.5's help for each data item,
and from the other tools' manuals. Rows count from 1."""

import pytest

from pmxspec.checks import checking
from pmxspec.document import Document, Edition

ITEMS = "ID,TIME,EVID,MDV,AMT,RATE,II,ADDL,SS,CMT,DV"
FIRST = f"{ITEMS} / 1,0,1,1,100,0,0,0,0,1,. / 1,1,0,0,.,.,.,.,.,2,5"


def described(*variables, **more):
    rows = ({"id": f"v{n}", **each} for n, each in enumerate(variables))
    return Document.model_validate({"variables": list(rows), **more})


@pytest.fixture
def check(tmp_path):
    def run(text, document=None, **options):
        (tmp_path / "data.csv").write_text(text.replace(" / ", "\n") + "\n")
        edition = document and Edition.of(document)
        return checking.check(tmp_path / "data.csv", edition, checking.Options(**options))

    return run


def faults(report):
    return [(each.rule, each.rows) for each in report.findings if each.severity != "note"]


ILLEGAL = [
    ("dose-item-without-dose", "0,0,0,50,0,0,0,2,5"),
    ("dose-item-without-dose", "0,0,0,0,12,0,0,2,5"),
    ("dose-item-without-dose", "0,0,0,0,0,0,1,2,5"),
    ("dose-item-without-dose", "2,1,0,-2,0,0,0,2,."),
    ("dose-item-without-dose", "3,1,0,0,12,0,0,2,."),
    ("mdv-value", "1,0,100,0,0,0,0,1,."),
    ("mdv-value", "1,100,100,0,0,0,0,1,."),
    ("mdv-value", "2,0,0,0,0,0,0,2,."),
    ("mdv-value", "3,0,0,0,0,0,0,2,."),
    ("mdv-value", "4,.,100,0,0,0,0,1,."),
    ("observation-without-dv", "0,100,0,0,0,0,0,2,."),
    ("ii-value", "1,1,100,0,24,0,0,1,."),
    ("ii-value", "1,1,0,10,12,0,1,1,."),
    ("addl-without-ii", "1,1,100,0,0,-5,0,1,."),
    ("addl-value", "1,1,100,0,12,-5,1,1,."),
    ("rate-value", "1,1,0,-2,0,0,1,1,."),
    ("dose-without-amt", "1,1,.,10,0,0,0,1,."),
    ("dose-without-amt", "1,1,.,0,12,0,1,1,."),
    ("ss-value", "1,1,100,10,0,0,1,1,."),
    ("cmt-value", "1,1,100,0,0,0,0,-1,."),
    ("cmt-value", "0,0,0,0,0,0,0,-1,5"),
    ("cmt-value", "0,0,0,0,0,0,0,-99,5"),
    ("cmt-value", "2,1,0,0,0,0,0,-999,."),
    ("evid-value", "101,1,0,0,0,0,0,1,."),
]


@pytest.mark.parametrize(("rule", "record"), ILLEGAL)
def test_an_illegal_record_is_one_error(check, record, rule):
    report = check(f"{FIRST} / 1,2,{record}")
    assert (faults(report), report.tally["error"]) == ([(rule, [3])], 1)


@pytest.mark.parametrize(
    "record",
    [
        "1,2,0,0,.,.,.,.,.,-3,7",  # Urine.
        "1,2,2,101,.,.,.,.,.,-1,.",
        "1,2,0,100,.,.,.,.,.,1000,7",
        "1,2,0,.,.,.,.,.,.,0,7",
        "1,2,1,1,.,10,.,.,1,2,.",  # Constant infusions.
        "1,2,1,1,0,-1,0,0,2,2,.",
        "1,2,1,1,0,0,0,0,1,2,.",
        "1,2,1,1,100,0,12,-5,0,1,.",  # Empirical steady state.
        "1,2,1,1,100,-2,1:30,3,3,1,.",
        "1,-5,3,1,.,.,.,.,.,-1.5,.",
        "1,-0:30,4,1,100,.,.,.,.,1,.",
        "1,33:22,0,0,.,.,.,.,.,2,7",
        "1,2,1,1,100,0,0,0,0,1,. / 1,2,1,1,100,10,0,0,0,1,.",  # A bolus and an infusion.
    ],
)
def test_a_legal_record_is_no_finding(check, record):
    assert check(f"{FIRST} / {record}").findings == []


CASES = [
    ("pcmt-value", [1], "ID,TIME,AMT,DV,PCMT / 1,0,9,.,-1 / 1,1,.,5,-1"),
    ("call-value", [2], "ID,TIME,AMT,DV,CALL / 1,0,9,.,13 / 1,1,.,5,4"),
    ("cont-value", [2], "ID,TIME,AMT,DV,CONT / 1,0,9,.,0 / 1,1,.,5,2"),
    ("cont-value", [3], "ID,TIME,AMT,DV,CONT / 1,0,9,.,0 / 1,1,.,5,0 / 1,.,.,.,1"),
    ("cont-value", [1], "ID,TIME,AMT,DV,MDV,CONT / 1,.,.,.,0,1 / 1,0,9,.,1,0 / 1,1,.,5,0,0"),
    ("text-in-numbers", [2], "ID,TIME,AMT,DV,L2 / 1,0,9,.,1 / 1,1,.,5,b"),
    ("event-repeated", [3], "ID,TIME,AMT,DV,L2 / 1,0,9,.,1 / 1,1,.,5,1 / 1,1,.,6,2"),
    ("date-value", [2], "ID,DATE,TIME,AMT,DV / 1,12/3/24,8:00,9,. / 1,13/3/24,7:00,.,5"),
    ("date-value", [2], "ID,DATE,TIME,AMT,DV / 1,2/28,8:00,9,. / 1,2/29,7:00,.,5"),
    ("date-value", [2], "ID,DATE,TIME,AMT,DV / 1,1,8,9,. / 1,.,7,.,5"),
    ("time-falls", [2], "ID,DAT1,TIME,AMT,DV / 1,1-2-24,8:00,9,. / 1,2-1-24,9:00,.,5"),
    ("time-falls", [2], "ID,DATE,TIME,AMT,DV / 1,1/1/50,8,9,. / 1,1/1/51,9,.,5"),
    ("time-falls", [3], "ID,HOUR=TIME,DOSE=AMT,DV=CP / 1,0,9,. / 1,2,.,5 / 1,1,.,5"),
    ("observation-without-dv", [2], "ID,TIME,AMT,DV=DROP,LNDV=DV / 1,0,9,.,. / 1,1,.,BLQ,."),
    ("id-not-a-number", [1, 2], "ID,TIME,AMT,DV / C01,0,9,. / C01,1,.,5"),
    ("missing-as-word", [], "ID,TIME,AMT,DV / 1,0,9,NA / 1,1,.,5"),
    ("number-spelling", [], "ID,TIME,AMT,DV / 1,−1,.,5 / 1,0,9,."),
    ("covariate-missing", [2], "ID,TIME,AMT,DV,WT / 1,0,9,.,70 / 1,1,.,5,."),
    (
        "covariate-missing",
        [3, 4],
        "ID,TIME,AMT,DV,APGR,LOQ / 1,0,9,.,7,. / 1,1,.,5,7,1 / 2,0,9,.,.,. / 2,1,.,5,.,1",
    ),
    ("blank-in-text", [2], "ID,TIME,AMT,NAME,DV,TRT / 1,0,9,Dose,.,3 mg / 1,1,.,PK conc,5,3 mg"),
    ("censoring-value", [2], "ID,TIME,AMOUNT,Y,CENS / 1,0,9,.,. / 1,1,.,5,2"),
    ("censoring-value", [3], "ID,TIME,AMOUNT,Y,CENS / 1,0,9,.,. / 1,1,.,5,0 / 1,2,.,.,1"),
    ("censoring-value", [2], "ID,TIME,AMOUNT,Y,CENS,LIMIT / 1,0,9,5,1,0 / 1,1,.,5,-1,0"),
    ("duration-value", [1], "ID,TIME,AMOUNT,Y,TINF / 1,0,9,.,-1 / 1,1,.,5,."),
    ("duration-value", [1], "id,time,evid,amt,dv,rate,dur / 1,0,1,9,.,3,2 / 1,1,0,.,5,.,."),
    ("dose-without-amt", [1], "ID,TIME,EVID,AMT,DV / 1,0,101,-9,. / 1,1,0,.,5"),
    ("time-falls", [3], "ID,TIME,AMOUNT,Y,YTYPE / 1,0,100,.,. / 1,2,.,3.2,1 / 1,1,.,3.9,1"),
    ("time-falls", [2], "Subject,Dose,Time (h),Conc (mg/L) / 1,4,2,3.2 / 1,4,1,3.9"),
    ("text-in-numbers", [2], "ID,TIME,EVID,AMT,DV,CMT / 1,0,1,9,.,1 / 1,1,0,.,5,x / 1,2,0,.,5,2"),
    ("date-value", [1, 2], "ID,DATE=DROP,TIME,AMT,DV / 1,2024-01-13,8,9,. / 1,2024-01-14,7,.,5"),
    ("date-value", [1, 2], "ID,DAT2,TIME,AMT,DV / 1,13JAN2024,8:00,9,. / 1,14JAN2024,7:00,.,5"),
    ("time-falls", [2], "ID,ADT,TIME,AMT,DV / 1,2024-01-14,8:00,9,. / 1,2024-01-13,9:00,.,5"),
    ("time-falls", [3], "ID,TIME,AMT,DV,AFRLT / 1,0,9,.,0 / 1,2,.,5,2 / 1,1,.,5,3"),
    ("time-falls", [3], "ID,TIME,AMT,DV,AFRLT / 1,0,9,.,0 / 1,2,.,5,2 / 1,3,.,5,1"),
    ("event-incomplete", [2], "ID,TIME,AMT,DV,AFRLT / 1,0,9,.,0 / 1,.,.,5,2"),
    ("event-incomplete", [2], "ID,TIME,AMT,DV,AFRLT / 1,0,9,.,0 / 1,2,.,5,."),
    ("observation-without-dv", [2], "USUBJIDN,NFRLT,AMT,AVAL / 1,0,9,. / 1,1,.,."),
    ("subject-without-dose", [2], "ID,TIME,AMT,DV,FLAG,C / 1,0,9,.,0,C / 1,1,.,5,0,."),
    ("subject-without-dose", [1], "ID,TIME,AMT,DV / 1,0,.,4 / 1,1,.,5"),
    ("observation-without-dv", [2], "ID,TIME,AMT,CONC,MDV / 1,0,9,.,1 / 1,1,.,.,0"),
    ("observation-without-dv", [2], "id,time,amt,dv / 1,0,9,. / 1,1,.,. / 1,2,.,5"),
    ("observation-without-dv", [2], "ID,TIME,AMOUNT,Y,MDV / 1,0,9,.,0 / 1,1,.,.,0 / 1,2,.,5,0"),
    ("mdv-value", [3], "id,time,amt,dv,mdv / 1,0,9,.,1 / 1,1,.,3,0 / 1,2,.,5,2"),
    ("dose-item-without-dose", [2], "ID,TIME,AMT,CONC,RATE / 1,0,9,.,0 / 1,1,.,3,50"),
    ("number-spelling", [], f"ID,TIME,AMT,DV / 1,0,9,. / 1,1,.,5.{'1' * 23}"),
    ("id-ambiguous", [1, 2], f"ID,TIME,AMT,DV / {10**14},0,9,. / {10**14},1,.,5"),
    ("id-ambiguous", [1, 2], f"ID,TIME,AMT,DV / {10**17},0,9,. / {10**17},1,.,5"),
    ("id-ambiguous", [1, 2], "ID,TIME,DV / 01,0,4 / 001,0,5 / 02,0,5"),
    ("text-in-numbers", [2], "ID,TIME,DV,ALB / 1,0,4,4.1 / 2,0,5,low"),
    ("text-in-numbers", [2], "ID,TIME,DV,CRP / 1,0,4,4.1 / 2,0,5,<2"),
    ("role-missing", [], "ID,TIME,EVID,DV,MDV / 1,0,1,.,1 / 1,2,0,3.2,0"),
]


@pytest.mark.parametrize(("rule", "rows", "text"), CASES)
def test_a_fault_is_found_under_any_heading(check, rule, rows, text):
    assert faults(check(text)) == [(rule, rows)]


NONMEM, NLMIXR2, OTHER = "NONMEM", "nlmixr2", "Monolix, Phoenix or saemix"


@pytest.mark.parametrize(
    ("tool", "doses", "observations", "text"),
    [
        (NONMEM, 1, 1, "#ID,DATE=DROP,TIME,AMT,DV / 1,12/31/99,20:30,9,. / 1,1/1/00,7:55,.,5"),
        (NONMEM, 1, 1, "ID,DAT3,TIME,AMT,DV / 1,2024-02-01,8:00,9,. / 1,2024-01-02,7:00,.,5"),
        (NONMEM, 1, 1, "ID,DAT2,TIME,AMT,DV / 1,2024-02-29,8:00,9,. / 1,2024-03-01,7:00,.,5"),
        (NONMEM, 1, 1, "ID,DATE,TIME,AMT,DV,TAD / 1,-1,20:00,9,.,0 / 1,0,8:30,.,5,12.5"),
        (NONMEM, 1, 1, "ID,DATE,TIME,AMT,DV,TAD / 1,1/1/24,0,9,.,0 / 1,1/3/24,48,.,5,48"),
        (NONMEM, 1, 2, "ID,TIME,AMT,DV,L2 / 1,0,9,.,1 / 1,2,.,6,1 / 1,2,.,17,1"),
        (NONMEM, 1, 1, "ID,TIME,AMT,DV,MDV,CONT / 1,.,.,.,1,1 / 1,0,9,.,1,0 / 1,1,.,5,0,0"),
        (NONMEM, 1, 1, "ID,TIME,AMT,RATE,SS,DV / 1,0,0,5,1,. / 1,1,0,0,0,5"),
        (NONMEM, 1, 1, "ID,TIME,AMT,DV,WT=DROP / 1,0,9,.,NA / 1,1,.,5,70"),
        (NONMEM, 1, 1, "ID,TIME,AMT,DV,DOSE / 1,0,9,.,9 / 1,1,.,5,9"),
        (NONMEM, 1, 1, "ID,TIME,AMT,DV,FLAG,C / 1,0,9,.,0,. / 1,1,.,.,0,C / 1,2,.,5,0,."),
        (NONMEM, 1, 1, "ID,TIME,AMT,DV,AFRLT,APRLT / 1,0,9,.,0,0 / 1,2,.,5,48,48"),
        (NONMEM, 1, 1, "ID,TIME,AMT,DV,AFRLT / 1,20:00,9,.,0 / 1,8:00,.,5,12"),
        (NONMEM, 1, 1, "ID,ADT,TIME,AMT,DV,TAD / 1,1,0:00,9,.,0 / 1,3,48:00,.,5,48"),
        (NONMEM, 1, 1, f"ID,TIME,AMT,DV,VISIT / 01,0,9,.,1 / 01,1,.,5.{'1' * 22},End"),
        (NONMEM, 0, 1, "ID,TIME,DV,EVID,MDV / 1,0,0,2,1 / 1,10,1,0,0"),
        (NONMEM, None, 2, "ID,TIME,DV,DOSE / 1,0,3,9 / 1,1,5,9"),
        (NLMIXR2, 1, 1, "ID,TIME,DV,AMT,EVID,CMT,WT / 1,0,0,320,101,1,79 / 1,0,0.74,0,0,2,79"),
        (NLMIXR2, 2, 1, "ID,TIME,DV,AMT,EVID / 1,0,0,50,10101 / 1,1,0,-50,10101 / 1,2,3,0,0"),
        (NLMIXR2, 1, 1, "ID,TIME,EVID,AMT,DV,CMT / A,0,1,9,NA,depot / A,1,0,NA,5,central"),
        (NLMIXR2, 2, 1, "id,time,evid,amt,dv / 1,0,1,9,NA / 1,1,0,NA,5 / 1,2,5,0,NA"),
        (OTHER, 1, 2, "Subject,Act_Time,Amount,Conc / a,0,25000,2010 / a,0.26,0,1330"),
        (OTHER, 1, 2, "id,time,Aa,CObs / 1,0,100,0 / 1,1,,13"),
        (OTHER, None, 2, "Id,Dose,Time,Concentration,Sex / 1,320,0.25,2.84,1 / 1,320,0.57,6.57,1"),
        (OTHER, None, 3, "ID,TIME,DOSE,CONC / 1,1,0,0.1 / 1,2,0,0.1 / 2,1,5,3"),
        (OTHER, 1, 2, "ID,TIME,AMT,Y,YTYPE,MDV / 1,0,9,.,.,0 / 1,5,.,3,1,0 / 1,1,.,3,2,0"),
        (OTHER, 2, 2, "ID,OCC,TIME,AMT,Y / 1,1,0,9,. / 1,1,5,.,3 / 1,2,0,9,. / 1,2,5,.,3"),
        (OTHER, 2, 2, "ID,TIME,AMOUNT,Y / 1,0,9,. / 2,0,9,. / 1,5,.,3 / 2,5,.,3 / 2,6,.,."),
        (OTHER, 2, 1, "ID,TIME,AMT,Y,ADM,TINF / 1,0,9,.,1,1 / 1,0,9,.,2,. / 1,5,.,3,1,1"),
    ],
)
def test_each_tools_own_ways_are_no_alarm(check, tool, doses, observations, text):
    report = check(text)
    seen = report.coverage
    assert (faults(report), report.alerts) == ([], [])
    assert (seen.tool, seen.doses, seen.observations) == (tool, doses, observations)
    assert "time-falls" in report.passed


def test_the_user_can_say_which_tool_it_is(check):
    shared = "ID,TIME,AMT,DV / 1,0,9,2 / 1,1,.,5"
    assert (faults(check(shared)), faults(check(shared, tool="monolix"))) == (
        [("dv-on-dose", [1])],
        [],
    )
    gap = "ID,TIME,AMT,CONC / 1,0,9,. / 1,1,.,5 / 1,2,.,."
    assert [each.severity for each in check(gap).findings] == ["warning"]
    assert [each.severity for each in check(gap, tool="monolix").findings] == ["note"]
    assert faults(check(gap, tool="nonmem")) == [("observation-without-dv", [3])]


@pytest.mark.parametrize("type_", ["Num", "Char"])
def test_a_specified_time_may_be_a_clock_time(check, type_):
    names = ({"name": name} for name in ("EVID", "AMT", "DV"))
    document = described({"name": "ID"}, {"name": "TIME", "type": type_}, *names)
    text = "ID,TIME,EVID,AMT,DV / 1,8:00,1,100,. / 1,9:30,0,.,3"
    assert check(text, document).findings == []
    assert faults(check(f"{text} / 1,9.25,0,.,3", document)) == [("time-falls", [3])]


def test_dated_times_are_drawn_from_each_subjects_first_record(check):
    """The times are those of the example in NONMEM's help for DATE."""
    report = check(
        "ID,DATE,TIME,DV / 1,10-1-86,9:15,1 / 1,10-2-86,8:30,2 / 2,10-12,8,3 / 2,10-14,10,4"
    )
    assert sorted(report.figures[0].series[0].points) == [(0, 1), (0, 3), (23.25, 2), (50, 4)]


def test_a_record_in_a_finding_is_marked_under_any_heading(check):
    plot = check("Subject,Time,Conc / 1,2,3 / 1,1,4").figures[0]
    assert [each.points for each in plot.series] == [[(2, 3)], [], [(1, 4)]]


def test_a_clock_time_is_no_number_of_days(check):
    document = described({"name": "ID"}, {"name": "TIME", "unit": "day"}, {"name": "DV"})
    assert faults(check("ID,TIME,DV / 1,0,3 / 1,8:00,3", document)) == [("text-in-numbers", [2])]


PLAIN = "ID,TIME,EVID,AMT,DV\n1,0,1,9,.\n1,1,0,.,5.5\n1,2,0,.,4\n"


@pytest.mark.parametrize(
    ("obstacle", "saved"),
    [
        ("“;” between", PLAIN.replace(",", ";").encode()),
        ("“;” between", PLAIN.replace(",", ";").replace("5.5", "5,5").encode()),
        ("UTF-16", PLAIN.encode("utf-16")),
        ("byte-order mark", PLAIN.encode("utf-8-sig")),
        ("quotes", PLAIN.replace("5.5", '"5.5"').encode()),
        ("quotes", PLAIN.replace("ID,TIME,EVID,AMT,DV", '"ID","TIME","EVID","AMT","DV"').encode()),
        ("empty lines", PLAIN.replace("\n1,2", "\n\n1,2").encode()),
        ("empty lines", b"\n" + PLAIN.encode()),
        ("row of units", PLAIN.replace("DV\n", "DV\n-,h,-,mg,ng/mL\n").encode()),
        ("a remark", b"2024 delivery\n" + PLAIN.encode()),
    ],
)
def test_how_a_file_was_saved_is_a_note_unless_it_is_for_nonmem(tmp_path, obstacle, saved):
    (path := tmp_path / "data.csv").write_bytes(saved)
    for tool, severity in (("", "note"), ("nonmem", "warning")):
        report = checking.check(path, None, checking.Options(tool=tool), figures=False)
        assert {each.severity for each in report.findings} == {severity}
        assert (report.findings[0].rule, report.coverage.observations) == ("file-form", 2)
        assert obstacle in report.findings[0].message


@pytest.mark.parametrize("text", [PLAIN, PLAIN.replace(",", "\t"), f"# A remark\nStudy 1\n{PLAIN}"])
def test_a_file_that_nm_tran_reads_has_no_such_finding(check, text):
    assert "file-form" in check(text.strip(), tool="nonmem").passed


def test_a_chosen_flag_is_the_only_one(check):
    text = "ID,TIME,AMT,DV,EXCLF,FLAG / 1,0,9,.,0,1 / 1,1,.,5,0,2 / 1,2,.,5,1,0"
    assert (check(text).excluded, check(text, roles={"exclusion": "EXCLF"}).excluded) == (3, 1)


@pytest.mark.parametrize("type_", ["Num", "Char"])
def test_an_mdv_whose_missing_code_is_1_is_1(check, type_):
    mdv = {"name": "MDV", "type": type_, "missing": "1", "mandatory": True}
    document = described(*({"name": name} for name in ("ID", "TIME", "EVID", "AMT", "DV")), mdv)
    text = "ID,TIME,EVID,AMT,DV,MDV / 1,0,1,9,.,1 / 1,1,0,.,.,1 / 1,2,0,.,5,0"
    assert check(text, document).findings == []


@pytest.mark.parametrize(("first", "found"), [(1, []), (2, [("event-repeated", [3])])])
def test_a_specified_l2_groups_observations_unless_it_is_a_covariate(check, first, found):
    document = described(*({"name": name} for name in ("ID", "TIME", "AMT", "DV", "L2")))
    text = f"ID,TIME,AMT,DV,L2 / 1,0,9,.,{first} / 1,1,.,5,2 / 1,1,.,4,2"
    assert faults(check(text, document)) == found


def test_a_word_in_an_item_that_is_specified_as_text_is_found(check):
    document = described(*({"name": name, "type": "Char"} for name in ITEMS.split(",")))
    report = check(f"{FIRST} / 1,2:30,0,0,.,.,.,.,.,2,BLQ", document)
    assert faults(report) == [("item-not-a-number", [3])]


def test_items_that_are_specified_as_text_are_still_checked(check):
    document = described(*({"name": name, "type": "Char"} for name in ITEMS.split(",")))
    report = check(f"{FIRST} / 1,2,0,0,9,.,.,.,.,2,5", document)
    assert faults(report) == [("amt-on-observation", [3])]
