"""Data frames of pandas and polars, as their users really hold them."""

import datetime as dt
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import pytest

import pmxspec
from pmxspec.api.data import opened
from pmxspec.data import files
from pmxspec.data.table import Hints
from pmxspec.document import Document, General, Variable

DAY = 21_916  # 2020-01-02, in SAS's days since 1960.
EIGHT = DAY * 86_400 + 8 * 3_600


def read(frame, hints=None):
    return files.read(opened(frame), hints)


def specified(**variables):
    listed = [
        Variable(id=name.lower(), name=name, label=name, **v) for name, v in variables.items()
    ]
    return Document(general=General(dataset_name="X"), variables=listed)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (pd.Series([1.5, np.nan]), [1.5, None]),
        (pd.Series([1, None], dtype="Int64"), [1, None]),
        (pd.Series([0.1, None], dtype="float32"), [0.1, None]),
        (pd.Series([0.1, None], dtype="Float32"), [0.1, None]),
        (pd.Series([0.5, None], dtype="float64[pyarrow]"), [0.5, None]),
        (pd.Series(np.array([1.5, 2], dtype=">f8")), [1.5, 2]),
        (pd.Series([True, None, False], dtype="boolean"), [1, None, 0]),
        (pd.Series([True, False]), [1, 0]),
        (pd.Series([Decimal("0.25"), None]), [0.25, None]),
        (pd.Series([2**53 + 1, 7]), ["9007199254740993", "7"]),
        (pd.Series([2**53 + 1, None], dtype="Int64"), ["9007199254740993", None]),
        (pd.Series(["007", None, np.nan, pd.NA, "", "NA"]), ["007", None, None, None, None, "NA"]),
        (pd.Series(["a ", None], dtype="string"), ["a", None]),
        (pd.Series(["a", None], dtype="string[pyarrow]"), ["a", None]),
        (pd.Series(["µ".encode(), b""]), ["µ", None]),
        (pd.Series(["M", None, "F"], dtype="category"), ["M", None, "F"]),
        (pd.Series([30, None, 10], dtype="category"), [30, None, 10]),
        (pd.Series([1.0, "BLQ", 0.25, None]), ["1", "BLQ", "0.25", None]),
        (pd.Series([dt.date(2020, 1, 2), None]), [DAY, None]),
        (pd.Series([dt.time(8), None]), [28_800, None]),
        (pd.to_datetime(["2020-01-02", None]), [DAY, None]),
        (pd.to_datetime(["2020-01-02 08:00", None]), [EIGHT, None]),
        (pd.to_datetime(["2020-01-02 08:00"]).as_unit("s"), [EIGHT]),
        (pd.to_datetime(["2020-01-02 08:00"]).tz_localize("Asia/Tokyo"), [EIGHT]),
        (pd.Series([dt.datetime(2020, 1, 2, 8, tzinfo=dt.UTC), None], dtype=object), [EIGHT, None]),
        (pd.to_timedelta(["90s", None]), [90, None]),
        (pd.Series([100, -(2**31)], dtype="int32"), [100, None]),
    ],
)
def test_each_type_of_pandas(values, expected):
    frame = pd.DataFrame({"x": values})
    before = frame.copy(deep=True)
    assert read(frame).frame["X"].to_list() == expected
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("dtype", [object, "timestamp[us, tz=Asia/Tokyo][pyarrow]"])
def test_a_column_of_any_type_keeps_its_time_zone(dtype):
    times = pd.to_datetime(["2020-01-02 08:00", None]).tz_localize("Asia/Tokyo")
    table = read(pd.DataFrame({"T": pd.Series(times).astype(dtype)}))
    assert (table.frame["T"].to_list(), table.columns["T"].zone) == ([EIGHT, None], "Asia/Tokyo")


@pytest.mark.parametrize("other", ["2020-01-02T08:00+02:00", "2020-01-02T08:00"])
def test_a_column_in_several_time_zones_is_refused(other):
    times = list(map(dt.datetime.fromisoformat, ["2020-01-02T08:00+09:00", other]))
    for frame in (
        pd.DataFrame({"T": pd.Series(times, dtype=object)}),
        pl.DataFrame({"T": pl.Series(times, dtype=pl.Object)}),
    ):
        with pytest.raises(pmxspec.ReadError, match=r"T has times in the zone UTC\+09:00, and in"):
            pmxspec.check(frame)


def test_a_lazy_frame_and_the_types_of_polars():
    frame = pl.DataFrame(
        {"a": [1.0, float("nan")], "b": pl.Series(["x", None], dtype=pl.Categorical)}
    )
    assert read(frame.lazy()).frame.rows() == [(1, "x"), (None, None)]


def test_a_zero_that_pandas_has_read_from_xpt_is_zero(tmp_path):
    path = tmp_path / "a.xpt"
    pyreadstat.write_xport(pd.DataFrame({"EVID": [0.0, 1.0] * 10}), path, file_format_version=5)
    frame = pd.read_sas(path)
    assert frame["EVID"][0] > 0
    table = read(frame)
    assert table.frame["EVID"].to_list() == [0, 1] * 10
    assert "is 0 in EVID" in table.notes[0]


def test_only_an_index_with_a_name_is_a_column():
    frame = pd.DataFrame({"ID": [1, 2], "TIME": [0, 4], "DV": [5, 6]})
    assert read(frame.set_index(["ID", "TIME"])).frame.rows() == [(1, 0, 5), (2, 4, 6)]
    assert read(frame[::-1]).frame.rows() == [(2, 4, 6), (1, 0, 5)]


def test_two_columns_of_one_name_are_a_finding():
    report = pmxspec.check(pd.DataFrame([[1, 2]], columns=["DV", "DV"]))
    assert "column-repeated" in {each.rule for each in report.findings}


@pytest.mark.parametrize(
    "empty",
    [
        pd.DataFrame({"A": [np.nan], "B": [None]}),
        pl.DataFrame({"A": [None], "B": [None]}, {"A": pl.Float64, "B": pl.String}),
    ],
)
def test_an_empty_column_has_whatever_type_is_specified(empty):
    report = pmxspec.check(empty, specified(A={"type": "Char"}, B={"type": "Num"}))
    assert "variable-type" in report.passed


def test_midnight_in_pandas_goes_by_the_specification():
    frame = pd.DataFrame(dict.fromkeys(["A", "B", "C"], pd.to_datetime(["2020-01-02"])))
    document = specified(
        A={"type": "Num", "display_format": "DATE9."},
        B={"type": "Num", "display_format": "DATETIME20."},
        C={"type": "Char"},
    )
    assert read(frame, Hints.of(document)).frame.row(0) == (DAY, DAY * 86_400, "2020-01-02")


def test_a_midnight_that_may_be_an_unknown_time_is_noted():
    frame = pd.DataFrame({"EXSTDTC": pd.to_datetime(["2020-01-02 08:00", "2020-01-03 00:00"])})
    assert "at midnight in 1 record" in read(frame, Hints(text=["EXSTDTC"])).notes[0]


@pytest.mark.parametrize(
    ("value", "display_format", "said"),
    [
        (dt.date(2020, 1, 2), "DATETIME20.", "has dates in the data"),
        (
            dt.datetime.fromisoformat("2020-01-02T08:00"),
            "DATE9.",
            "has dates with times in the data",
        ),
    ],
)
def test_seconds_do_not_pass_for_days(value, display_format, said):
    document = specified(A={"type": "Num", "display_format": display_format})
    (finding,) = pmxspec.check(pl.DataFrame({"A": [value]}), document).findings
    assert (finding.rule, said in finding.message) == ("variable-type", True)


@pytest.mark.parametrize(
    ("frame", "said"),
    [
        (pd.DataFrame({"A": [[1]]}), "The column A holds list"),
        (pl.DataFrame({"A": [[1]]}), "The column A holds List"),
        (pd.DataFrame({"A": [1j]}), "The column A holds complex"),
        (pd.DataFrame({"A": [b"\xb5"]}), "The column A holds text that is not UTF-8"),
        (pd.DataFrame({"A": ["\udcb5"]}), "The column A holds text that is not UTF-8"),
        (pd.DataFrame({("A", "mean"): [1]}), "names on several levels"),
        (pd.DataFrame(), "It has no columns"),
        (pl.LazyFrame({"A": [1]}).select("B"), "It cannot be collected"),
    ],
)
def test_what_is_no_table_of_values_is_refused(frame, said):
    with pytest.raises(pmxspec.ReadError, match=f"The data frame: .*{said}"):
        pmxspec.check(frame)


@pytest.mark.parametrize("values", [[True, False], ["NA", "M"]])
def test_within_r_a_value_that_may_have_been_na_is_refused(values, monkeypatch):
    monkeypatch.setitem(sys.modules, "rpytools", object())
    with pytest.raises(pmxspec.ReadError, match="saveRDS"):
        pmxspec.check(pd.DataFrame({"A": values}))


def test_within_r_calc_takes_no_text_that_may_have_been_na(monkeypatch):
    monkeypatch.setitem(sys.modules, "rpytools", object())
    with pytest.raises(pmxspec.UsageError, match="Give NULL"):
        pmxspec.calc("x is missing", x="NA")


PK = pd.DataFrame({"ID": 1, "TIME": range(11), "EVID": [1] + [0] * 10})
PK = PK.assign(AMT=100 * PK["EVID"], DV=[None] + [5] * 10)


@pytest.mark.parametrize(
    ("changed", "tool", "found"),
    [
        ({"WT": [70] * 10 + ["unknown"]}, "", ("error", "text-in-numbers", "WT")),
        ({"WT": [70] * 5 + ["<40"] * 6}, "", ("warning", "text-in-numbers", "WT")),
        ({"WT": np.inf}, "", ("error", "text-in-numbers", "WT")),
        ({"WT": [70] * 10 + [None]}, "nonmem", ("warning", "covariate-missing", "WT")),
        ({"ID": "A"}, "nonmem", ("warning", "id-not-a-number", "ID")),
    ],
)
def test_a_frame_has_the_findings_of_its_file(changed, tool, found, tmp_path):
    (frame := PK.assign(**changed)).to_csv(path := tmp_path / "pk.csv", index=False, na_rep=".")
    for data in (frame, path):
        report = pmxspec.check(data, tool=tool)
        assert [(each.severity, each.rule, each.variable) for each in report.findings] == [found]


def test_a_covariate_with_text_in_a_file_that_has_types(tmp_path):
    PK.assign(WT=["70"] * 10 + ["unknown"]).to_parquet(path := tmp_path / "pk.parquet")
    (finding,) = pmxspec.check(path).findings
    assert (finding.severity, finding.variable, finding.rows) == ("warning", "WT", [11])


def test_a_nonmem_file_as_pandas_reads_it(tmp_path):
    frame = PK.assign(LAB=[None] + [1.5] * 10).rename(columns={"ID": "#ID"})
    frame.to_csv(path := tmp_path / "pk.csv", index=False, na_rep=".")
    report = pmxspec.check(pd.read_csv(path))
    assert (report.verdict, report.subjects) == ("No findings", 1)
