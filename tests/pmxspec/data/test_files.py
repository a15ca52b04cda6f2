"""The formats other than text. pyreadstat, polars and XlsxWriter write and read the other side."""

import bz2
import gzip
import json
import lzma
import sqlite3
import tarfile
import zipfile
import zlib
from contextlib import closing
from datetime import UTC, date, datetime

import docx
import pandas as pd
import polars as pl
import pyreadstat
import pytest
import xlsxwriter

from pmxspec import limits
from pmxspec.building.sources import Sources
from pmxspec.data import files
from pmxspec.data.table import Hints
from pmxspec.readers.errors import ReadError

ADSL = "pilot_adam_define21/adsl"


@pytest.mark.parametrize(
    "name", [f"{ADSL}.xpt", "pilot_sdtm_define10/ts.xpt", "sas7bdat/phuse_dm.sas7bdat"]
)
def test_sas_files_read_as_readstat_reads_them(corpus, name):
    read = pyreadstat.read_xport if name.endswith("xpt") else pyreadstat.read_sas7bdat
    frame, about = read(corpus / name, encoding="cp1252", disable_datetime_conversion=True)
    table = files.read(corpus / name)
    assert table.frame.rows() == [
        tuple(None if x == "" or x != x else x for x in row)
        for row in frame.itertuples(index=False)
    ]
    assert [column.label or None for column in table.columns.values()] == about.column_labels


@pytest.mark.parametrize("suffix", ["json", "ndjson", "dsjc"])
def test_dataset_json_has_the_values_of_the_xpt_and_its_dates_as_numbers(corpus, suffix):
    table, transport = (files.read(corpus / f"{ADSL}.{each}") for each in (suffix, "xpt"))
    assert table.frame.equals(transport.frame)
    assert table.frame["TRTSDT"][0] == (date(2014, 1, 2) - date(1960, 1, 1)).days


def test_version_8_has_long_names_labels_and_texts(tmp_path):
    name, label, text = "Concentration_in_plasma", "A label " * 9 + "µ", "é" * 150
    frame = pd.DataFrame({name: [0, -1.5e-30, None], "T": [text, "", "NA"]})
    pyreadstat.write_xport(frame, tmp_path / "a", column_labels=[label, "t"], file_format_version=8)
    table = files.read(tmp_path / "a")
    assert table.format == "SAS transport version 8"
    assert table.frame.rows() == [(0, text), (-1.5e-30, None), (None, "NA")]
    assert [(c.name, c.label) for c in table.columns.values()] == [(name, label), ("T", "t")]


@pytest.mark.parametrize(
    "name",
    [
        *(f"{ADSL}.{suffix}" for suffix in ("xpt", "json", "ndjson", "dsjc")),
        "sas7bdat/xportr_adsl.sas7bdat",
        "adppk/adppk.parquet",
        "adppk/adams-specs.xlsx",
    ],
)
def test_a_file_that_was_cut_off_is_refused(corpus, tmp_path, name):
    content = (corpus / name).read_bytes()
    ends = [400, len(content) // 160 * 80, len(content) - 800, len(content) - 7]
    ends += [content.rindex(b"\n", 0, -9) + 1] if name.endswith("ndjson") else []
    for end in ends:
        (tmp_path / "a").write_bytes(content[:end])
        with pytest.raises(ReadError, match=r"cut off|damaged"):
            files.read(tmp_path / "a")


def test_a_transport_file_with_two_datasets_is_refused(corpus, tmp_path):
    content = (corpus / f"{ADSL}.xpt").read_bytes()
    (tmp_path / "a").write_bytes(content + content[240:])
    with pytest.raises(ReadError, match="several datasets"):
        files.read(tmp_path / "a")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"clinicalData": {}}, "not Dataset-JSON 1.1"),
        ({"clinicalData": {"itemGroupData": {"IG.DM": {"items": []}}}}, "IG.DM lacks"),
        ({"columns": [{"name": "A", "dataType": "float"}], "rows": [[1], []]}, "Row 2 is not"),
        (b'{"a":' + b"[" * 100_000, "nested too deeply"),
        (gzip.compress(b"PAR1"), "Unpack this file first"),
        (gzip.compress(b"{" + b" " * 2**21), "more than the limit"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_json_that_is_no_dataset(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(limits, "DATA_UNPACKED_BYTES", limits.MB)
    (tmp_path / "a").write_bytes(
        content if type(content) is bytes else json.dumps(content).encode()
    )
    with pytest.raises(ReadError, match=message):
        files.read(tmp_path / "a")


def test_parquet_keeps_long_numbers_and_counts_dates_as_sas_does(tmp_path):
    given = {
        "ID": [2**53 + 1],
        "DT": [date(1960, 1, 3)],
        "DTC": [datetime(2020, 1, 2, 3, 4, tzinfo=UTC)],
    }
    pl.DataFrame(given).write_parquet(tmp_path / "a")
    table = files.read(tmp_path / "a", Hints(text={"DTC"}))
    assert table.frame.rows() == [("9007199254740993", 2, "2020-01-02T03:04:00")]


def test_json_keeps_long_numbers(tmp_path):
    columns = [{"name": "ID", "dataType": "integer"}]
    (tmp_path / "a").write_text(json.dumps({"columns": columns, "rows": [[2**53 + 1], [7]]}))
    assert files.read(tmp_path / "a").frame.rows() == [("9007199254740993",), ("7",)]


def test_a_workbook_is_read_by_the_datasets_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a") as book:
        book.add_worksheet("About").write(0, 0, "Made by hand")
        sheet = book.add_worksheet("adppk")
        rows = [
            ["Title"],
            [],
            ["SITE", "Region", "DV", "DAY"],
            ["007", "NA", 0.1 + 0.2],
            [12, "", "."],
        ]
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        sheet.write_datetime(3, 3, date(2020, 1, 2), book.add_format({"num_format": "dd/mm/yy"}))
    table = files.read(tmp_path / "a", Hints(text={"SITE", "REGION"}, sheet="ADPPK"))
    assert table.frame.rows() == [
        ("007", "NA", pytest.approx(0.3), "2020-01-02"),
        ("12", None, None, None),
    ]
    assert table.notes == ["“Title” above the header was not read.", "Of 2 sheets, adppk was read."]


def test_json_has_commas_only_between_thousands(tmp_path):
    columns = [{"name": name, "dataType": "decimal"} for name in "AB"]
    (tmp_path / "a").write_text(json.dumps({"columns": columns, "rows": [["1,234.5", "1,5"]]}))
    assert files.read(tmp_path / "a").frame.rows() == [(1234.5, "1,5")]


@pytest.mark.parametrize("by_line", [False, True])
def test_a_count_in_quotes_is_a_count(tmp_path, by_line):
    about = {"records": "2", "columns": [{"name": "A", "dataType": "string", "length": "8"}]}
    parts = [about, ["a"], ["b"]] if by_line else [about | {"rows": [["a"], ["b"]]}]
    (tmp_path / "a").write_text("\n".join(map(json.dumps, parts)))
    table = files.read(tmp_path / "a")
    assert (table.stated_rows, table.columns["A"].length) == (2, 8)


def test_a_duration_is_in_seconds(tmp_path):
    pl.DataFrame({"TIME": [90_000]}).cast(pl.Duration("ms")).write_parquet(tmp_path / "a")
    table = files.read(tmp_path / "a")
    assert (table.frame.item(), table.columns["TIME"].unit) == (90, "s")


def test_a_source_may_have_dates_for_numbers_but_no_times_with_them(tmp_path):
    (tmp_path / "a").write_text("ADT,ADTM\n1960-01-03,1960-01-03T08:00\n")
    sources = Sources([("ex.csv", tmp_path / "a")])
    assert sources.read("EX", {"ADT": "number"}).item() == 2
    with pytest.raises(ReadError, match=r"ADTM must be a number, .* with datetime\(\)"):
        sources.read("EX", {"ADTM": "number"})


@pytest.mark.parametrize("part", ["clinicalData", "referenceData"])
def test_dataset_json_1_0_is_read_without_its_row_numbers(tmp_path, part):
    def group(name, rows):
        items = [("ITEMGROUPDATASEQ", "integer"), ("USUBJID", "string"), ("AGE", "integer")]
        items = [{"name": name, "label": name.title(), "type": kind} for name, kind in items]
        return {"records": len(rows), "name": name, "items": items, "itemData": rows}

    groups = {"IG.DM": group("DM", [[1, "A1", 40], [2, "A2", None]]), "IG.X": group("X", [])}
    (tmp_path / "a").write_text(json.dumps({part: {"itemGroupData": groups}}))
    table = files.read(tmp_path / "a")
    assert table.frame.rows() == [("A1", 40), ("A2", None)]
    assert (table.name, table.stated_rows, table.columns["AGE"].label) == ("DM", 2, "Age")
    assert table.notes[0].startswith("Of 2 datasets, DM was read.")
    assert files.read(tmp_path / "a", Hints.of(None, sheet="x")).frame.shape == (0, 2)


@pytest.mark.parametrize("window", [9, 15])
@pytest.mark.parametrize("level", range(10))
def test_dsjc_is_read_at_every_level_of_zlib(tmp_path, level, window):
    lines = [{"columns": [{"name": "A", "dataType": "float"}]}, *([n] for n in range(299))]
    packed = zlib.compress("\n".join(map(json.dumps, lines)).encode(), level, window)
    (tmp_path / "a").write_bytes(packed)
    assert files.read(tmp_path / "a").frame["A"].to_list() == list(range(299))
    for damaged in (packed[:-3], packed + b"more"):
        (tmp_path / "a").write_bytes(damaged)
        with pytest.raises(ReadError, match="damaged, or was cut off"):
            files.read(tmp_path / "a")


@pytest.mark.parametrize("library", [gzip, bz2, lzma, zlib])
def test_compressed_text_is_read_up_to_a_limit(tmp_path, monkeypatch, library):
    monkeypatch.setattr(limits, "DATA_UNPACKED_BYTES", limits.MB)
    (tmp_path / "a").write_bytes(library.compress(b"A,B\n" + b"1,2\n" * 50_000))
    assert files.read(tmp_path / "a").frame.sum().row(0) == (50_000, 100_000)
    (tmp_path / "a").write_bytes(library.compress(b"A,B\n" + b"1,2\n" * 300_000))
    with pytest.raises(ReadError, match="more than the limit of 1 MB"):
        files.read(tmp_path / "a")


@pytest.mark.parametrize("first", ["x^2", "HK", "BZh1", "X", "A", "$ID", "PK", "<LLOQ"])
def test_a_heading_that_starts_like_a_signature_is_text(tmp_path, first):
    (tmp_path / "a").write_text(f"{first},B\n1,2\n")
    assert files.read(tmp_path / "a").frame.rows() == [(1, 2)]


def _zipped(member):
    def write(path):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(member, "A,B\n1,2\n")

    return write


def _sqlite(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("create table pk (id)")


def _tar(path):
    with tarfile.open(path, "w:gz") as archive:
        archive.addfile(tarfile.TarInfo("pk.csv"))


FRAME = pd.DataFrame({"ID": [1.0]})


@pytest.mark.parametrize(
    ("written", "name"),
    [
        (lambda path: pyreadstat.write_sav(FRAME, path), "an SPSS file"),
        (lambda path: pyreadstat.write_sav(FRAME, path, compress=True), "an SPSS file"),
        (lambda path: pyreadstat.write_por(FRAME, path), "an SPSS file"),
        (lambda path: FRAME.to_stata(path, version=114), "a Stata file"),
        (lambda path: FRAME.to_stata(path, version=118), "a Stata file"),
        (pl.DataFrame({"ID": [1]}).write_ipc, "a Feather or Arrow file"),
        (pl.DataFrame({"ID": [1]}).write_ipc_stream, "a Feather or Arrow file"),
        (FRAME.to_pickle, "a Python pickle"),
        (FRAME.to_xml, "an XML file"),
        (FRAME.to_html, "a web page"),
        (lambda path: FRAME.to_json(path, orient="records"), "JSON other than Dataset-JSON"),
        (lambda path: docx.Document().save(str(path)), "a Word document"),
        (_sqlite, "an SQLite database"),
        (_tar, "a tar archive"),
        (_zipped("pk.csv"), "a ZIP archive"),
        (_zipped("content.xml"), "an OpenDocument file"),
        (b"%PDF-1.7\n", "a PDF document"),
        (b"{\\rtf1\\ansi", "an RTF document"),
        (b"\x89HDF\r\n\x1a\n", "an HDF5 file"),
        (b"MATLAB 7.3 MAT-file, Platform", "a MATLAB file"),
        (b"7z\xbc\xaf\x27\x1c", "a 7z archive"),
        (b"\x0b\x0e\x0a\x0c\0", "a qs file"),
        (b";; Based on: 1\r\n$PROBLEM PK\r\n$INPUT ID DV\r\n", "a NONMEM control stream"),
        ("$PROB PK\n".encode("utf-16"), "a NONMEM control stream"),
        (b"<DATAFILE>\n\n[FILEINFO]\n", "a Monolix project"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_format_that_is_not_read_is_refused_by_its_name(tmp_path, written, name):
    path = tmp_path / "data.csv"
    path.write_bytes(written) if isinstance(written, bytes) else written(path)
    with pytest.raises(ReadError, match=rf"^This is {name}.*, which is not read as data\. \w"):
        files.read(path)


def test_a_format_without_a_signature_is_known_by_its_ending(tmp_path):
    (tmp_path / "study.PHXPROJ").write_bytes(b"PK\x03\x04" + bytes(99))
    with pytest.raises(ReadError, match="a Phoenix project"):
        files.read(tmp_path / "study.PHXPROJ")
