"""Data just within a limit reads as ever, and the factor moves the limits."""

import io
import json
import zipfile
from datetime import UTC, datetime

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from config.cli import main
from config.paths import ROOT
from pmxspec import limits
from pmxspec.building import conforming
from pmxspec.data import files
from pmxspec.data.files import dataset_json, xpt
from pmxspec.data.table import Column, Table
from pmxspec.document import Document, General, Variable
from pmxspec.readers.errors import ReadError
from tests.limits import cases

FRAME = pl.DataFrame(
    {"A": [n / 4 for n in range(50)], "S": [f"a long text {n}" for n in range(50)]}
)
SPEC = Document(
    general=General(dataset_name="out"),
    variables=[Variable(name="A", type="Num"), Variable(name="S", type="Char")],
)
TABLE = conforming.conformed(Table.of("", [Column("A"), Column("S")], FRAME), SPEC)
NOW = datetime(2026, 1, 15, tzinfo=UTC)


@pytest.mark.parametrize("ending", [".csv", ".json", ".dsjc", ".parquet", ".xpt"])
def test_the_factor_raises_the_limit_on_cells(tmp_path, monkeypatch, ending):
    (path := tmp_path / "a").write_bytes(conforming.encoded(TABLE, SPEC, ending, []))
    monkeypatch.setattr(limits, "DATA_CELLS", 60)
    with pytest.raises(ReadError, match=r"cells.*limit of 60 cells.*LIMIT_FACTOR to 2 or more"):
        files.read(path)
    monkeypatch.setenv("PMXSPEC_DATA_LIMIT_FACTOR", "2")
    assert files.read(path).frame.equals(FRAME)


@pytest.mark.parametrize("factor", ["many", "0", "-1", "nan", "inf"])
def test_a_factor_that_is_no_number_is_refused_by_its_name(monkeypatch, capsys, factor):
    monkeypatch.setenv("PMXSPEC_DATA_LIMIT_FACTOR", factor)
    with pytest.raises(SystemExit, match="2"):
        main(["calc", "1"])
    assert "PMXSPEC_DATA_LIMIT_FACTOR must be a number above 0" in capsys.readouterr().err


def test_a_build_may_keep_all_the_records_of_its_sources(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(limits, "BUILD_RECORDS", 5)
    steps = [{"step": "stack", "source": "EX", "where": "A > 7"}]
    steps.insert(0, {"step": "take", "source": "EX", "where": "A <= 7"})
    assert main(list(map(str, cases.build(tmp_path, {"A": range(10)}, steps)))) == 0
    assert "OUT: 10 records" in capsys.readouterr().err


def test_the_files_of_a_pool_count_together(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(limits, "BUILD_CELLS", 150)
    arguments = cases.build(tmp_path, {"A": range(10)})
    for study in "ab":
        FRAME.write_parquet(tmp_path / f"sources/ex-{study}.parquet")
    assert main(list(map(str, arguments))) == 2
    assert "ex-b.parquet: With this file, the sources have 210 cells" in capsys.readouterr().err


def test_the_tables_of_a_build_count_together(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(limits, "BUILD_CELLS", 45)
    steps = [
        {"table": f"T{n}", "step": "take", "source": "EX", "where": "A >= 0"} for n in range(9)
    ]
    assert main(list(map(str, cases.build(tmp_path, {"A": range(10)}, steps)))) == 2
    assert "Together, the tables have 50 cells" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [
        {"data_page_version": "2.0", "row_group_size": 7},
        {"use_dictionary": False, "column_encoding": {"S": "DELTA_BYTE_ARRAY"}},
        {"write_page_index": True, "write_page_checksum": True, "compression": "gzip"},
        {"data_page_size": 1, "write_batch_size": 3, "compression": "none"},
    ],
    ids=lambda options: next(iter(options)),
)
@pytest.mark.parametrize("rows", [0, 50])
def test_each_layout_of_parquet_is_read(tmp_path, options, rows):
    pq.write_table(pa.table(FRAME.to_dict(as_series=False))[:rows], tmp_path / "a", **options)
    assert files.read(tmp_path / "a").frame.equals(FRAME.head(rows))


def test_texts_that_repeat_the_one_before_count_in_full(tmp_path, monkeypatch):
    options = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}
    _, path = cases.parquet(tmp_path, {"A": [cases.LONG] * 500}, **options)
    monkeypatch.setattr(limits, "DATA_TEXT_BYTES", limits.MB)
    with pytest.raises(ReadError, match="column A, the file has at least 2 MB of text"):
        files.read(path)  # Of 15 MB: it stops at the first slice.


def test_parquet_that_is_cut_off_anywhere_is_refused(tmp_path):
    content = conforming.encoded(TABLE, SPEC, ".parquet", [])
    for place in range(4, len(content), 7):
        (tmp_path / "a").write_bytes(content[:place])
        with pytest.raises(ReadError, match="damaged, or was cut off"):
            files.read(tmp_path / "a")


def test_a_sas_dataset_that_could_be_too_large_is_read_in_slices(shared, monkeypatch):
    path = shared / "corpus/datasets/sas7bdat/xportr_adsl.sas7bdat"
    whole = files.read(path).frame
    texts = [text for column in whole.select(pl.col(pl.String)) for text in column if text]
    monkeypatch.setattr(limits, "DATA_TEXT_BYTES", sum(len(t) for t in texts if len(t) > 12))
    assert files.read(path).frame.equals(whole)
    monkeypatch.setattr(limits, "DATA_TEXT_BYTES", limits.DATA_TEXT_BYTES - 1)
    with pytest.raises(ReadError, match="MB of text"):
        files.read(path)
    monkeypatch.setattr(limits, "DATA_CELLS", 100)
    with pytest.raises(ReadError, match=f"{whole.height} records of {whole.width} columns"):
        files.read(path)


def test_files_that_are_written_in_slices_have_every_record(tmp_path, monkeypatch):
    monkeypatch.setattr(xpt, "_BYTES_AT_ONCE", 150)
    monkeypatch.setattr(dataset_json, "_ROWS_AT_ONCE", 7)
    (tmp_path / "a.xpt").write_bytes(xpt.write(TABLE, NOW))
    read, _ = pyreadstat.read_xport(tmp_path / "a.xpt", output_format="dict")
    assert list(zip(*read.values(), strict=True)) == FRAME.rows()
    rows = list(map(list, FRAME.rows()))
    assert json.loads(dataset_json.write(TABLE, SPEC, NOW, ".json"))["rows"] == rows
    lines = dataset_json.write(TABLE, SPEC, NOW, ".ndjson").splitlines()
    assert list(map(json.loads, lines[1:])) == rows


def test_a_long_text_in_a_few_cells_of_many_is_read(tmp_path):
    short = '<c t="s"><v>1</v></c>'
    rows = (
        f"<row>{short}</row><row>{cases.SHARED}</row>" + '<row><c t="s"><v>2</v></c></row>' * 9_000
    )
    path = cases.xlsx(tmp_path / "a.xlsx", rows, (cases.LONG, "NOTE", "a"))
    assert files.read(path).frame["NOTE"].to_list() == [cases.LONG, *"a" * 9_000]
    cells = [(0, 0, 1), (1, 0, 0), *((row, 0, 2) for row in range(2, 9_002))]
    path.write_bytes(cases.xls(cells, (cases.LONG, "NOTE", "a")))
    assert files.read(path).frame["NOTE"].to_list() == [cases.LONG, *"a" * 9_000]


def test_a_part_of_a_workbook_that_is_longer_than_it_states_is_refused(tmp_path):
    path = cases.xlsx(tmp_path / "a.xlsx", f"<row>{cases.SHARED}</row>")
    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(file := io.BytesIO(), "w") as lying:
        for name in whole.namelist():
            lying.writestr(name, whole.read(name) + b" " * 100, zipfile.ZIP_DEFLATED)
            stated, own = lying.getinfo(name), whole.getinfo(name)
            stated.file_size, stated.CRC = own.file_size, own.CRC
    path.write_bytes(file.getvalue())
    with pytest.raises(ReadError, match=r"^The workbook is damaged, or was cut off\.$"):
        files.read(path)


def test_the_manual_states_every_limit():
    manual = (ROOT / "docs/limits.md").read_text()
    for name, limit in vars(limits).items():
        if name.isupper() and type(limit) is int and name != "MB":
            stated = f"{limit // limits.MB:,} MB" if name.endswith("BYTES") else f"{limit:,}"
            assert f" {stated} " in manual, name
