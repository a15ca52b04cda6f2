"""Files that other tools wrote, against what pandas, R and pharmpy read in them."""

import json
import subprocess

import pandas as pd
import pytest
from pharmpy.model.external.nonmem.dataset.convert import convert_fortran_number
from pharmpy.model.external.nonmem.dataset.nmtran import SEP_INPUT

from config.cli import main
from pmxspec.data import files
from pmxspec.data.table import Hints


def assert_same(table, frame):
    assert [column.name for column in table.columns.values()] == list(frame.columns)
    for values, (_, expected) in zip(table.frame, frame.items(), strict=True):
        assert values.to_list() == [None if pd.isna(x) or x == "" else x for x in expected]


def read_csv(path, **options):
    nulls = {"na_values": [".", "NA", ""], "keep_default_na": False}
    return pd.read_csv(path, float_precision="round_trip", **nulls, **options)


@pytest.mark.parametrize(
    ("name", "rows", "options"),
    [
        ("monolix_phenobarbital.csv", 744, {"sep": ";"}),
        ("monolix_theophylline.txt", 132, {"sep": "\t"}),
        ("xgx_data_checking.csv", 453, {}),
        ("xgx_multiple_dose.csv", 4160, {}),
        ("nonmem_table_xgxr001.txt", 905, {"sep": r"\s+", "skiprows": [0, 902]}),
    ],
)
def test_text_reads_as_pandas_reads_it(corpus, name, rows, options):
    table = files.read(corpus / "other_tools" / name, Hints.of(None))
    assert table.frame.height == rows
    assert_same(table, read_csv(corpus / "other_tools" / name, **options))


def test_a_data_table_reads_as_r_reads_it(corpus, rscript, tmp_path):
    path = corpus / "other_tools/xgxr2.rds"
    script = """a <- commandArgs(TRUE); x <- as.data.frame(readRDS(a[1]))
    x[] <- lapply(x, function(v) if (is.double(v)) sprintf("%.17g", v) else v)
    write.csv(x, a[2], row.names = FALSE)"""
    (tmp_path / "a.R").write_text(script)
    subprocess.run([rscript, tmp_path / "a.R", path, tmp_path / "a.csv"], check=True)
    assert_same(files.read(path), read_csv(tmp_path / "a.csv"))


def test_dataset_json_1_0_has_the_values_that_it_lists(corpus):
    path = corpus / "other_tools/dataset_json_10_dm.json"
    group = json.loads(path.read_text())["clinicalData"]["itemGroupData"]["IG.DM"]
    frame = pd.DataFrame(group["itemData"], columns=[item["name"] for item in group["items"]])
    table = files.read(path)
    assert (table.name, table.label, table.frame.height) == ("DM", "Demographics", 18)
    assert_same(table, frame.drop(columns="ITEMGROUPDATASEQ"))


def test_numbers_and_separators_read_as_pharmpy_reads_them(tmp_path):
    numbers = "1 +1 -1. .5 1e3 1E+03 1D3 1d-3 1.5D+2 1+2 2-1 -2-1 +.5-2 + -".split()
    separators = [",", " ", "\t", " , ", "\t  ", "   "]
    lines = [f"1{sign}{x}{sign}2" for x in numbers for sign in separators]
    (tmp_path / "a").write_text("\n".join(["ID,DV,AMT", *lines, ""]))
    expected = [tuple(map(convert_fortran_number, SEP_INPUT.split(line))) for line in lines]
    assert files.read(tmp_path / "a").frame.rows() == expected


@pytest.mark.parametrize(
    ("name", "rows", "errors"),
    [
        ("comment-above-header/data.csv", 3, {"time-falls", "observation-without-dv"}),
        ("comment-above-header/units.csv", 3, {"time-falls", "observation-without-dv"}),
        ("header-with-c/spaced.dat", 2, set()),
        ("header-with-c/joined.csv", 2, set()),
        ("nonmem-table-repeated-header/sdtab_repeat", 4, set()),
        ("nonmem-table-repeated-header/sdtab_subproblems", 4, set()),
        ("xlsx-elapsed-time/data.xlsx", 2, set()),
        ("dataset-json-10/dm.json", 1, set()),
        ("r-data-files/data.rds", 2, set()),
        ("r-data-files/data.rda", 2, set()),
    ],
)
def test_the_shared_cases_have_their_findings(shared, capsys, name, rows, errors):
    status = main(["check", str(shared / "cases/files" / name), "--format", "json"])
    report = json.loads(capsys.readouterr().out)
    found = {each["rule"] for each in report["findings"] if each["severity"] != "note"}
    assert (report["rows"], found) == (rows, errors)
    assert status == bool(errors)
