import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmxspec.data import files
from pmxspec.data.files import delimited
from pmxspec.data.table import Hints
from pmxspec.readers.errors import ReadError

CLEAN = "ID,TIME,DV,NOTE\n1,0,,µg\n1,0.5,2.5,\n2,1,3,b\n"
ROWS = [(1, 0, None, "µg"), (1, 0.5, 2.5, None), (2, 1, 3, "b")]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "data.csv"

    def run(content, **hints):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return files.read(path, Hints(**hints))

    return run


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(delimited, "FIRST_PIECE", 256)
    monkeypatch.setattr(delimited, "PIECE", 256)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,,\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", ", ")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", ",\n"),
        CLEAN.lower(),
        CLEAN.rstrip(),
        f"sep=,\n{CLEAN}",
        f"Study 101\n\n{CLEAN}",
        f"#{CLEAN}",
        f"@{CLEAN}# a remark\nC and another\n",
        "ID TIME DV NOTE\n  1  0.  . µg\n  1  .5  2.5E0  .\n 2\t1 3 b\n",
        '"ID","TIME","DV","NOTE"\n1,0,NA,"µg"\n1,0.5,2.5,NA\n2,1,3,"b"\n',
    ],
    ids=repr,
)
def test_however_it_was_saved_it_reads_alike(read, content):
    frame = read(content).frame
    assert (frame.columns, frame.rows()) == (["ID", "TIME", "DV", "NOTE"], ROWS)


def test_zeros_and_na_stay_where_the_specification_says_text(read):
    content = "SITE,REGION,N\n007,NA,NA\n10,EU,1\n"
    assert read(content, text={"SITE", "REGION"}).frame.rows() == [
        ("007", "NA", None),
        ("10", "EU", 1),
    ]
    assert read(content).frame.row(0) == ("007", None, None)
    assert read("ID,N\n12345678901234567,1\n").frame.row(0) == ("12345678901234567", 1)


def test_the_quotes_of_r_tell_the_text_na_from_a_missing_value(read):
    table = read('"REGION","N"\n"NA",1\nNA,2\n"say ""NA""",3\n')
    assert table.frame["REGION"].to_list() == ["NA", None, 'say "NA"']


def test_a_file_without_a_header_needs_its_names(read, corpus):
    content = (corpus / "nonmem/xgxr2_flag0_nocolnames.csv").read_bytes()
    with pytest.raises(ReadError, match=r"no header\. Name its 24 columns"):
        read(content)
    names = (corpus / "nonmem/xgxr2.csv").read_text().partition("\n")[0].split(",")
    table = read(content, names=names)
    assert table.frame.height == content.count(b"\n")
    assert table.frame["FLAG", "flag"].row(0) == (0, "Dosing")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "The file is empty"),
        (CLEAN + "3,1", "Line 5 has 2 cells, and the header 4"),
        (CLEAN + "3,1,2,a,b\n" + CLEAN[16:], "Line 5 has 5 cells"),
        (CLEAN + '3,1,2,"cut', "A quotation that starts in line 5 is never closed"),
        (CLEAN + "3,1,\0\0\0\0", "line 5 is binary"),
        (CLEAN.replace("µ", "µäöü").encode() + b"3,1,2,\xff\n", "Line 5 is not UTF-8"),
        ("AMT;DV\n1.000;0,5\n", "decimal commas, so “1.000” in AMT may mean thousands"),
        (b"**COMPRESSED** **COMPRESSED**", "PROC CPORT"),
        (",".join(f"V{n}" for n in range(5001)) + "\n", "limit of 5,000 columns"),
    ],
    ids=lambda each: str(each)[-20:],
)
def test_damage_is_named_with_its_line(read, content, message):
    with pytest.raises(ReadError, match=message):
        read(content)


def test_a_last_line_that_may_be_cut_and_a_guessed_encoding_are_told(read):
    assert "may have been cut off" in read(CLEAN[:-1]).notes[0]
    assert "Windows-1252" in read(CLEAN.encode("cp1252")).notes[0]
    assert read("A,B\n1,Да\n".encode("cp1251"), encoding="cp1251").frame.row(0) == (1, "Да")


def test_what_turns_up_in_a_late_piece_is_not_lost(read, small_pieces):
    start = "ID,DV,NOTE\n" + "1,2.50,a\n" * 200
    assert read(start + "2,BLQ,b\n").frame["DV"].to_list() == ["2.50"] * 200 + ["BLQ"]
    with pytest.raises(ReadError, match="Line 202 has 2 cells"):
        read(start + "2,3\n" + "1,2,a\n" * 50)


TEXTS = st.text('ab ,;"\né#', max_size=8).map(lambda text: f"x{text}x")


@given(st.lists(st.tuples(st.integers(0, 99), TEXTS, st.floats(-1e9, 1e9) | st.none()), min_size=1))
def test_what_the_csv_module_writes_is_read_back(read, rows):
    rows, file = [(1, "a", 1.5)] * 70 + rows * 5, io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([("A", "B", "C"), *rows])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "FIRST_PIECE", 256)
        patch.setattr(delimited, "PIECE", 256)
        assert read(file.getvalue()).frame.rows() == rows


@pytest.mark.parametrize("quote", ["", '"'])
def test_the_words_that_were_read_as_missing_are_kept(read, small_pieces, quote):
    start = "'ID','AMT','DV','WT','SEX'\n" + "1,.,2,,'F'\n" * 100
    table = read((start + "2,NA,NaN,,NA\n" + "2,NA,1,,'M'\n" * 100).replace("'", quote))
    assert table.missing_words == {"AMT": ("NA",), "DV": ("NaN",), "SEX": ("NA",)}
    assert table.frame.row(100) == (2, None, None, None, None)
    assert read(start.replace("'", quote)).missing_words == {}


PK = "ID,TIME,AMT,DV\n1,0,100,.\n1,4,.,4.2\n1,2,.,3\n"
BODY = PK.partition("\n")[2]
PK_ROWS = [(1, 0, 100, None), (1, 4, None, 4.2), (1, 2, None, 3)]
SPACED = PK.replace(",", " ")


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (f"# Study 12, cohort 2, cut 3, draft\n{PK}", "above the header"),
        (f"#subject,hours,mg,ng/mL\n{PK}", "above the header"),
        (f"#subject,hours,mg,ng/mL\n#{PK}", "above the header"),
        (f"Study 12, cohort 2, cut 3, draft\n{PK}", "above the header"),
        (f"Subject,Time (h),Dose (mg),Result\n{PK}", "above the header"),
        (f"C Study, cohort, cut, draft\n{PK}", "above the header"),
        (f"; made by hand\n{PK}", "above the header"),
        (f"# ID and TIME are keys\n{SPACED}", "above the header"),
        ("# a remark; and more; of it\n" * 200 + PK, "that were not read: 195"),
        (f"C{PK}", "CID was read as ID"),
        (f"C {PK}", "C ID was read as ID"),
        (f"C,{PK}", "a mark for IGNORE=C"),
        (f"C {SPACED}", "a mark for IGNORE=C"),
        (f"C {SPACED}C 1 9 . 999\n", "are remarks"),
        (f"# {SPACED}", ""),
        (f"##{PK}", ""),
        (f"#@{PK}", ""),
        (f"## {SPACED}", ""),
        (f"$INPUT {SPACED}", ""),
        (f"#ID TIME AMT DV\n{BODY}", ""),
        (f"ID TIME AMT DV\n{BODY}", "all taken as separators"),
        ("ID,TIME AMT,DV\n1,0 100,.\n1 4\t. ,4.2\n 1 , 2,,3\n", "all taken as separators"),
        (SPACED.replace("4.2", "4,2"), "decimal point"),
        (f"##ID,TIME,AMT,DV\n#@,hr,mg,ng/mL\n{BODY}", "TIME in hr, AMT in mg, DV in ng/mL"),
        (f"#ID,TIME,AMT,DV\n,h,mg,ng/mL\n{BODY}", "gives units"),
        (f"ID,TIME,AMT,DV\n-,(h),[mg],(ng/mL)\n{BODY}", "TIME in h, AMT in mg, DV in ng/mL"),
        (f"ID,TIME,AMT,DV\nSubject,Time after dose,Amount,Result\n{BODY}", "second row of head"),
        (f"ID,TIME,AMT,DV\n,-,-,-\n{BODY}", "gives units: none"),
        (PK.replace("\n1,4", "\n\n1,4"), "Line 3: An empty line"),
        (PK.replace("\n1,4", "\nSecond visit\n1,4"), "Line 3: A line of words"),
        (PK.replace("\n1,4", "\nID,TIME,AMT,DV\n1,4"), "Repeated headers"),
        (PK.replace("\n1,4", "\n\ufeffID,TIME,AMT,DV\n1,4"), "Repeated headers"),
        (f"C{PK}".replace("\n1,4", "\nCID,TIME,AMT,DV\n1,4"), "Repeated headers"),
    ],
    ids=lambda each: repr(each[:40]),
)
def test_what_surrounds_the_records_is_told_from_them(read, content, note):
    table = read(content)
    assert (table.frame.columns, table.frame.rows()) == (["ID", "TIME", "AMT", "DV"], PK_ROWS)
    assert note in " ".join(table.notes) if note else not table.notes


@pytest.mark.parametrize(
    ("content", "hints"),
    [
        ("C,ID,TIME,DV\n.,1,0,2\nC,1,1,3\n", {}),
        ("C ID TIME DV\nC 1 0 2\n. 1 1 3\n", {}),
        ("C,ID,TIME,DV\nC,1,0,2\nC,1,1,3\n", {}),
        ("C,NAME,ARM,SEX\nC,Bob,Placebo,M\nx,Al,Drug,M\n", {}),
        ("CMT,ID,TIME,DV\n1,1,0,2\n1,1,1,3\n", {}),
        ("CONC,TIME,AMT,DV\n1,1,0,2\n1,1,1,3\n", {}),
        ("CID,ID,TIME,DV\n1,1,0,2\n1,1,1,3\n", {}),
        ("CID,SUBJ,TIME,DV\n1,1,0,2\n1,1,1,3\n", {}),
        ("CID,NAME,MASS,LOGP\n1,a,0,2\n1,b,1,3\n", {}),
        ("CID,TIME,AMT,DV\n1,1,0,2\n1,1,1,3\n", {"names": ["CID", "TIME"]}),
        ("ID=SUBJ,DATE=DROP,CONC=DV,SKIP\n1,3-4,0,2\n1,3-5,1,3\n", {}),
        ("#USUBJID,ARM,SEX,RACE\nA1,Placebo,M,Asian\nA2,Drug,F,White\n", {}),
        ("#ID,SEX,ARM,DV\nA1,M,Drug,BLQ\nA2,F,Drug,3\n", {}),
        ("DATASET,VARIABLE,LABEL,TYPE\nPK,ID,Subject,Num\nPK,DV,Result,Num\n", {}),
        ("SUBJ,UNIT,SEX,DV\nA1,mg,M,L\nA2,mg,F,3\n", {}),
        ("SUBJ,SITE,DV,LBSTRESN\nfirst,here,Not done,BLQ\nA2,there,1,3\n", {}),
    ],
    ids=repr,
)
def test_true_columns_and_first_records_are_kept(read, content, hints):
    frame = read(content, **hints).frame
    assert frame.columns == content.lstrip("#").partition("\n")[0].replace(",", " ").split()
    assert frame.height == 2


def test_a_remark_is_no_header_of_a_file_that_has_none(read):
    content = f"# Study 12, cohort two, cut three, first draft\n{BODY}"
    assert read(content, names=["ID", "TIME", "AMT", "DV"]).frame.rows() == PK_ROWS


def test_short_lines_are_filled_up_only_as_a_habit_of_a_nonmem_file(read):
    content = "ID,TIME,DV,WT\n1,0,2,70\n1,1,3\n1,2,4\n2,0,5,60\n"
    table = read(content)
    assert table.frame["WT"].to_list() == [70, None, None, 60]
    assert table.notes[0].startswith("Line 3; Line 4: The cells from WT on are absent")
    for damaged, line in [
        (content.replace("1,1,3\n", ""), 3),
        (content + "2,1,6", 6),
        ("ID,TIME,DV,WT\n1,1,3\n1,2,4\n", 2),
        (content + "B2,0,BLQ\n", 6),
        (content.replace("DV", "AVAL"), 3),
    ]:
        with pytest.raises(ReadError, match=f"Line {line} has 3 cells"):
            read(damaged)


def test_a_late_line_may_mix_its_separators(read, small_pieces):
    table = read(PK + BODY * 40 + "2 0,50\t7\n")
    assert table.frame.row(-1) == (2, 0, 50, 7)
    assert table.notes[0].startswith("Line 125: Commas, blanks and tabs")


def test_joined_files_whose_columns_differ_in_order_are_refused(read):
    with pytest.raises(ReadError, match="Below row 3 the header is repeated with its columns in"):
        read(f"{PK}ID,TIME,DV,AMT\n{BODY}")


def nonmem_table(rows, separator=" ", title="TABLE NO.  1\n", names=("ID", "TIME", "DV")):
    lines = ["".join(f"{separator}{x:11.4E}" for x in row) for row in rows]
    heading = separator.join(f"{name:11}" for name in names)
    return title + "".join(f" {line[1:]}\n" for line in [f" {heading}", *lines])


@pytest.mark.parametrize("separator", [" ", ","])
@pytest.mark.parametrize("title", ["", "TABLE NO.  1\n", "TABLE NO.     2: FOCE: Problem=1, Sub\n"])
def test_a_nonmem_table_is_read_without_its_repeated_headers(read, small_pieces, separator, title):
    parts = [[(n, 0, 0), (n, 2, -3.5)] for n in range(1, 30)]
    later = (nonmem_table(rows, separator, title) for rows in parts[1:])
    table = read(nonmem_table(parts[0], separator) + "".join(later), one_subproblem=True)
    assert table.frame.rows() == [row for rows in parts for row in rows]
    assert table.notes == ["Repeated headers were passed over."]


def test_a_nonmem_table_may_lack_labels_and_has_exponents_without_an_e(read):
    content = "TABLE NO.  1\n  1.0000E+00  1.5000-100\nTABLE NO.  1\n  2.0000E+00  NaN\n"
    assert read(content, names=["ID", "ETA1"]).frame.rows() == [(1, 1.5e-100), (2, None)]


def test_the_subproblems_of_a_simulation_are_read_one_at_a_time(read):
    content = "".join(nonmem_table([(1, 0, n), (1, 1, n), (2, 0, n)]) for n in (7, 8, 9))
    table = read(content, one_subproblem=True)
    assert table.frame["DV"].to_list() == [7] * 3
    assert "every 3 rows. Of 3 subproblems, 1 was read. Choose with --sheet" in table.notes[1]
    third = read(content, one_subproblem=True, sheet="3", sheet_chosen=True)
    assert third.frame["DV"].to_list() == [9] * 3
    assert read(content).frame.height == 9
    assert read(PK + PK, one_subproblem=True).frame.height == 6


def test_nonmem_tables_with_different_columns_are_refused(read):
    other = nonmem_table([(1, 2, 3)], title="TABLE NO.  2\n", names=("ID", "CL", "V"))
    with pytest.raises(ReadError, match=r"Line 5 starts a table with other columns \(ID CL V\)"):
        read(nonmem_table([(1, 0, 0)]) + other)


def column(read, name, values, separator=",", **hints):
    """A column beside those of a NONMEM dataset, and the notes."""
    lines = (separator.join(["1", "0", f'"{x}"' if separator in x else x]) for x in values)
    table = read("\n".join([separator.join(["EVID", "MDV", name]), *lines, ""]), **hints)
    return table.frame.to_series(2).to_list(), " ".join(table.notes)


@pytest.mark.parametrize(
    ("name", "given", "numbers", "note"),
    [
        ("DV", ["1D3", "1.5d-2", "1+2", "2-1", "-.5+1"], [1e3, 0.015, 100, 0.2, -5], "as 1000"),
        ("CONC=DV", ["1-2", "+", "-", "."], [0.01, 0, 0, None], "“1-2” in CONC=DV as 0.01"),
        ("WT", ["70", "7.5+1", "8D1"], [70, 75, 80], "as NM-TRAN reads them"),
        ("WT", ["\u22121.5", "\u20132", "1e\u22122"], [-1.5, -2, 0.01], "outside ASCII"),
        ("WT", ["\u00a070\u00a0", "\uff17\uff11"], [70, 71], "NM-TRAN cannot read it"),
        ("WT", ["1\u202f000", "12 345.5", "1'000", "7"], [1e3, 12345.5, 1e3, 7], "of thousands"),
        ("WT", ["1,234.5", "1,000", "7"], [1234.5, 1000, 7], "of thousands"),
        ("WT", ["1.234,5", "1.000", "7"], [1234.5, 1000, 7], "decimal point"),
        ("WT", ["0,5", "70"], [0.5, 70], "decimal point"),
        ("DV", ["1,5", "70"], [1.5, 70], "decimal point"),
        ("WT", ["NULL", "#N/A", "n/a", "70"], [None, None, None, 70], "read as missing"),
    ],
    ids=repr,
)
def test_numbers_are_read_as_they_were_meant_with_a_note(read, name, given, numbers, note):
    values, notes = column(read, name, given)
    assert values == numbers
    assert note in notes


@pytest.mark.parametrize(
    ("name", "given", "note"),
    [
        ("AGEGR", ["18-64", "65-80"], ""),
        ("DRINKS", ["0", "1-2"], "would read “1-2” in DRINKS as 0.01"),
        ("TIME", ["0", "0-4"], "looks like a range"),
        ("MONTH", ["2023", "2024-03"], "looks like a range or a date"),
        ("DV", ["1", "2024-03"], "looks like a range or a date"),
        ("DATE", ["12", "12-1"], ""),
        ("VISIT", ["1D1", "1D8"], ""),
        ("ADA", ["+", "-"], ""),
        ("SUBJID", ["101", "101-1", "101 002"], ""),
        ("RACE", ["None", "NULL"], ""),
        ("CODES", ["1,2", "3"], ""),
        ("DV", ["1D3", "BLQ", "NULL"], ""),
        ("AMT", ["1,000", "250"], "may be a decimal mark or separate thousands"),
        ("DV", ["1,5", "2.5"], "may be a decimal mark or separate thousands"),
    ],
    ids=repr,
)
def test_what_may_be_no_number_stays_text(read, name, given, note):
    values, notes = column(read, name, given)
    assert values == given
    assert note in notes if note else not notes


def test_what_the_file_and_the_specification_say_decides(read):
    assert read("A,B\n1,1D3\n1,-\n1,2\n").frame["B"].to_list() == ["1D3", "-", "2"]
    assert column(read, "X", ["1D3"], numeric={"X"})[0] == [1000]
    assert column(read, "DV", ["1D3"], text={"DV"})[0] == ["1D3"]
    assert read("A\tB\n0,5\t1,250\n").frame.row(0) == (0.5, 1.25)
    assert read("A;B;C\n0,5;1;\u22121\n").respelled == {"A": "0,5", "C": "\u22121"}
    assert read("A\tB\n0.5\t1,250\n").frame.row(0) == (0.5, "1,250")
    assert read("A,B\n#N/A,1\n2,NULL\n").missing_words == {"A": ("#N/A",), "B": ("NULL",)}


def test_a_late_decimal_comma_puts_early_points_in_doubt(read, small_pieces):
    with pytest.raises(ReadError, match=r"“1\.000” in AMT may mean thousands"):
        read("AMT;DV\n" + "1;2\n" * 99 + "1.000;2\n" + "1;2\n" * 99 + "1;0,5\n")


@pytest.mark.parametrize(
    ("given", "dates", "note"),
    [
        (["2-Jan-2014", "2 January 2014", "Jan 2, 2014"], ["2014-01-02"] * 3, "were read"),
        (["2014/1/2", "02.01.2014", "2014-01-02"], ["2014-01-02"] * 3, "were read"),
        (["1/2/2014", "13/2/2014"], ["2014-02-01", "2014-02-13"], "day first"),
        (
            ["1/2/2014 12:05 AM", "1/13/2014 8:30:15 pm"],
            ["2014-01-02T00:05", "2014-01-13T20:30:15"],
            "month first",
        ),
        (["1/2/2014", "3/4/2014"], None, "its day or its month first"),
        (["13/2/2014", "2/13/2014"], None, "its day or its month first"),
        (["02-Jan-14"], None, "a year of two digits"),
        (["45365", "45366"], [45365, 45366], "Excel’s days since 1900"),
        (["2014-01", "UNK", "31 Feb 2014"], None, ""),
    ],
    ids=repr,
)
def test_spelled_dates_are_read_unless_they_are_ambiguous(read, given, dates, note):
    values, notes = column(read, "ADT", given, dates={"ADT"})
    assert values == (dates or given)
    assert note in notes if note else not notes


def test_dates_that_are_not_specified_as_numbers_stay_as_written(read):
    assert column(read, "ADT", ["13/2/2014"]) == (["13/2/2014"], "")


@pytest.mark.parametrize("text", [(), ("USUBJID",)])
@pytest.mark.parametrize("mark", ["#", "@", " #"])
def test_a_commented_record_is_a_remark_unless_its_first_cell_is_quoted(read, text, mark):
    table = read(f"USUBJID,AGE\nA-1,30\n{mark}A-2,40\nA-3,50\n", text=text)
    assert table.frame.rows() == [("A-1", 30), ("A-3", 50)]
    assert table.notes[0].startswith(f"Line 3, “{mark.strip()}A-2”: Lines that start with #")
    assert "put its first cell in quotes" in table.notes[0]
    assert read('USUBJID,AGE\n"#1",5\n#2,6\n', text=text).frame.rows() == [("#1", 5)]


@pytest.mark.parametrize(
    ("content", "in_doubt"),
    [
        ("USUBJID,VISIT,RESULT ABC-001,Screening,Negative ABC-001,1,5.5 ABC-002,2,6.5", False),
        ("ANALYTE,TIME,CONC Parent,Predose,BLQ Metabolite,1,5.5 Metabolite,2,6.5", False),
        ("ANALYTE,TIME,CONC Parent,Trough,Haemolysed Parent,1,5.5 Parent,2,6.5", False),
        ("ANALYTE,TIME,CONC Parent,Trough,Haemolysed Metabolite,1,5.5 Metabolite,2,6.5", True),
        (
            "VISIT,SAMPLE,DAY,DV VisitA,SampleA,Early,Lost VisitB,SampleB,1,2 VisitC,SampleC,2,3",
            True,
        ),
        ("SUBJ,TIME,DV, Rex,Early,Lost,again Tom,1,2, Tom,2,3,", True),
        ("ID,TIME,DV  Blank,Early,Lost 1,1,2 1,2,3", True),
    ],
)
def test_a_first_record_of_words_is_kept(read, content, in_doubt):
    table = read(content.replace(" ", "\n") + "\n")
    assert table.frame.height == 3
    assert table.frame.row(0)[0] == content.split()[1].split(",")[0]
    assert ("has words where the rows below have numbers" in " ".join(table.notes)) == in_doubt


@pytest.mark.parametrize(
    ("top", "units", "quoted"),
    [
        ("Study,ABC,Sponsor,XYZ//NAMES", ",,,", "Study ABC Sponsor XYZ"),
        ("Study,101,Cohort,2//NAMES", ",,,", "Study 101 Cohort 2"),
        ("Subject,Time,Weight,Conc/NAMES", ",,,", "Subject Time Weight Conc"),
        ("NAMES/Subject,Time,Weight,Conc", ",,,", "Subject Time Weight Conc"),
        ("NAMES/USUBJID,Time after dose,Body weight,Level", ",,,", "USUBJID Time after dose"),
        ("NAMES/Subject,Time,Weight,Conc/,mins,kg,ng/mL", ",mins,kg,ng/mL", "Subject Time"),
        ("NAMES/,min,kg,ng/mL/Subject,Time,Weight,Conc", ",min,kg,ng/mL", "Subject Time"),
        ("NAMES/Subject,Time (min),Weight [kg],Conc", ",min,kg,", "Subject Time (min)"),
        ("Subject,Time (min),Weight [kg],Conc/NAMES", ",min,kg,", ""),
        ("#,min,kg,ng/mL/NAMES", ",min,kg,ng/mL", ""),
        (",min,kg,ng/mL/NAMES", ",min,kg,ng/mL", ""),
    ],
)
def test_titles_labels_and_units_may_stand_on_either_side_of_the_names(read, top, units, quoted):
    top = re.sub("/(?!mL)", "\n", top).replace("NAMES", "USUBJID,TAD,WT,LIDV")
    table = read(f"{top}\nA1,0,70,1\nA2,90,60,2\n")
    assert table.frame.columns == ["USUBJID", "TAD", "WT", "LIDV"]
    assert table.frame.rows() == [("A1", 0, 70, 1), ("A2", 90, 60, 2)]
    assert [column.unit for column in table.columns.values()] == units.split(",")
    assert (f"“{quoted}" if quoted else "above the header, gives units") in " ".join(table.notes)


def test_a_heading_gives_its_unit_and_is_the_variable_that_is_specified(read):
    content = "Time (min),Dose (mg),Dose (mg/kg),Fed (Y/N),Visit (planned)\n90,70,1,Y,2\n"
    table = read(content, names=["TIME", "DOSE", "FED", "VISIT"])
    assert {key: column.unit for key, column in table.columns.items()} == {
        "TIME": "min",
        "DOSE (MG)": "mg",
        "DOSE (MG/KG)": "mg/kg",
        "FED (Y/N)": "",
        "VISIT (PLANNED)": "",
    }
    assert table.notes == ["The heading Time (min) was read as Time, in min."]
    assert read(content).columns["TIME (MIN)"].unit == "min"


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("NAME\nAnn Lee\nAl Bo\n", [("Ann Lee",), ("Al Bo",)]),
        ("Subject ID\n1\n2\n", [(1,), (2,)]),
        ("DATA\nID DV\n1 2\n", [(1, 2)]),
        ("ID DV NOTE\n1 2 a,b\n1 3 c,d\n", [(1, 2, "a,b"), (1, 3, "c,d")]),
        ("ID,DV,SEX\n1 2 M\n1 3 F\n", [(1, 2, "M"), (1, 3, "F")]),
        ("ID;DV\n1;2,5\n1;<0,1\n", [(1, "2.5"), (1, "<0,1")]),
    ],
    ids=repr,
)
def test_blanks_and_commas_separate_only_where_they_are_meant_to(read, content, rows):
    assert read(content).frame.rows() == rows


def test_a_full_stop_for_a_missing_value_is_no_decimal_point(read):
    table = read("ID;TIME;AMT;DV\n1;0;50;.\n1;0,5;.;40,4\n1;1;.;38\n")
    assert table.frame["DV"].to_list() == [None, 40.4, 38]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"ID,TIME,NOTE\n1,0,{'a' * 140_000}\n", "A cell in line 2 is longer than the limit"),
        ("ID,TIME,DV\n1,0,0\n1,2,3,5,6\n", "Line 3 has 5 cells"),
    ],
    ids=["long cell", "long row"],
)
def test_a_short_file_with_one_odd_line_is_told_which(tmp_path, text, said):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(ReadError, match=said):
        files.read(path)
