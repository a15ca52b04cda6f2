"""R's files, as R itself writes them."""

import gzip
import subprocess
from contextlib import suppress
from datetime import UTC, date, datetime

import pytest

from config.cli import main
from pmxspec import limits
from pmxspec.building.sources import Sources
from pmxspec.data import files
from pmxspec.data.table import Hints
from pmxspec.readers.errors import ReadError

SCRIPT = r"""
pk <- data.frame(ID = c(1L, 1L, 2L), DV = c(NA, 2.5, NaN), NOTE = c("\u00b5g", NA, "NA"))
for (how in c("gzip", "bzip2", "xz")) {
  saveRDS(pk, paste0(how, ".rds"), compress = how)
  save(pk, file = paste0(how, ".rda"), compress = how)
}
saveRDS(pk, "plain.rds", compress = FALSE)
save(pk, file = "plain.rda", compress = FALSE)
saveRDS(pk, "old.rds", version = 2)
save(pk, file = "old.rda", version = 2)
saveRDS(tibble::as_tibble(pk), "tibble.rds")
saveRDS(readr::read_csv(I("ID,DV,NOTE\n1,,\u00b5g\n1,2.5,\n2,,NA\n"), na = ""), "readr.rds")
saveRDS(transform(pk, NOTE = iconv(NOTE, "UTF-8", "latin1")), "latin1.rds")
saveRDS(pk, "ascii.rds", ascii = TRUE)
save(pk, file = "ascii.rda", ascii = TRUE)

kinds <- tibble::tibble(
  FACTOR = factor(c("b", NA, "a"), levels = c("b", "a")),
  LOGICAL = c(TRUE, NA, FALSE),
  EMPTY = NA,
  DAY = as.Date(c("2014-01-02", NA, "1959-12-31")),
  ZONED = as.POSIXct(c("2014-07-02 08:30", NA, "2014-01-02 08:30"), tz = "America/New_York"),
  LOCAL = .POSIXct(c(0, NA, 60)),
  CLOCK = hms::hms(c(30, NA, 3600)),
  SPAN = as.difftime(c(1.5, NA, 36), units = "hours"),
  LONG = bit64::as.integer64(c("9007199254740993", NA, "7")),
  DOWN = 3:1,
  SORTED = sort(c(3, 1, 2)),
  WHOLE = as.character(c(10L, NA, 3L)),
  SHOWN = as.character(c(1e5, NA, 0.1 + 0.2)),
  SCALED = scale(1:3),
  SEXN = haven::labelled(c(1, 2, NA), c(M = 1, F = 2), label = "Sex"),
)
attr(kinds, "label") <- "Kinds"
saveRDS(kinds, "kinds.rds")

timed <- data.frame(ID = 1:2, TIME = as.difftime(c(0, 90), units = "mins"), WT = 70, BMI = 22)
timed$LONG <- hms::hms(c(0, 90000))
attr(timed$WT, "units") <- "kg"
attr(timed$BMI, "units") <- list(numerator = "kg", denominator = c("m", "m"))
timed$LT <- as.POSIXlt(c("2014-07-02 08:30:15", NA), tz = "America/New_York")
timed$LATER <- timed$LT
timed$LATER$mon <- timed$LATER$mon + 7L
timed$LATER$mday <- timed$LATER$mday + 27L
saveRDS(timed, "timed.rds")

lab <- data.frame(X = 1:10)
fit <- lm(mpg ~ wt, mtcars)
twice <- compiler::cmpfun(function(x) 2 * x)
bytes <- as.raw(1:3)
study <- list(title = "A", dm = data.frame(AGE = 40))
save(twice, pk, fit, bytes, lab, study, file = "several.RData")
saveRDS(mtcars, "named.rds")
saveRDS(pk[0, ], "none.rds")
saveRDS(as.matrix(mtcars), "matrix.rds")
saveRDS(tibble::tibble(A = 1:2, B = list(1, 2:3)), "nested.rds")
saveRDS(structure(list(A = 1:2e9), class = "data.frame", row.names = c(NA, -2e9L)), "endless.rds")
"""
PK = [(1, None, "µg"), (1, 2.5, None), (2, None, "NA")]


@pytest.fixture(scope="module")
def saved(tmp_path_factory, rscript):
    folder = tmp_path_factory.mktemp("r")
    (folder / "save.R").write_text(SCRIPT)
    subprocess.run([rscript, "save.R"], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize(
    "name",
    [
        *(f"{how}.{x}" for how in ("gzip", "bzip2", "xz", "plain", "old") for x in ("rds", "rda")),
        *("tibble.rds", "readr.rds", "latin1.rds"),
    ],
)
def test_however_r_saved_it_it_reads_alike(saved, name):
    table = files.read(saved / name)
    assert (table.frame.columns, table.frame.rows()) == (["ID", "DV", "NOTE"], PK)
    assert (table.format, table.notes, table.columns["ID"].label) == ("R data", [], None)


def test_each_class_has_the_values_that_r_shows(saved):
    def seconds(*moment):
        return (datetime(*moment, tzinfo=UTC) - datetime(1960, 1, 1, tzinfo=UTC)).total_seconds()

    table = files.read(saved / "kinds.rds")
    assert table.frame.to_dict(as_series=False) == {
        "FACTOR": ["b", None, "a"],
        "LOGICAL": [1, None, 0],
        "EMPTY": [None, None, None],
        "DAY": [(date(2014, 1, 2) - date(1960, 1, 1)).days, None, -1],
        "ZONED": [seconds(2014, 7, 2, 8, 30), None, seconds(2014, 1, 2, 8, 30)],
        "LOCAL": [seconds(1970, 1, 1), None, seconds(1970, 1, 1, 0, 1)],
        "CLOCK": [30, None, 3600],
        "SPAN": [1.5, None, 36],
        "LONG": ["9007199254740993", None, "7"],
        "DOWN": [3, 2, 1],
        "SORTED": [1, 2, 3],
        "WHOLE": ["10", None, "3"],
        "SHOWN": ["1e+05", None, "0.3"],
        "SCALED": [-1, 0, 1],
        "SEXN": [1, 2, None],
    }
    formats = [table.columns[key].display_format for key in ("DAY", "ZONED", "CLOCK")]
    assert formats == ["DATE9.", "DATETIME20.", "TIME8."]
    assert (table.label, table.columns["SEXN"].label) == ("Kinds", "Sex")
    assert [note[:38] for note in table.notes] == [
        "LOCAL: The date-times name no known ti",
        "SPAN: The durations are in hours, as i",
    ]
    as_text = files.read(saved / "kinds.rds", Hints(text={"DAY", "EMPTY"}))
    assert as_text.frame["DAY"].to_list() == ["2014-01-02", None, "1959-12-31"]
    assert "EMPTY" in as_text.texts


def test_units_are_kept_and_a_posixlt_is_its_clock_time(saved):
    table = files.read(saved / "timed.rds", Hints(text={"LT", "LATER"}))
    units = {key: column.unit for key, column in table.columns.items() if column.unit}
    assert units == {"TIME": "mins", "WT": "kg", "BMI": "kg/m^2", "LONG": "secs"}
    assert table.frame["LT", "LATER"].rows() == [
        ("2014-07-02T08:30:15", "2015-03-01T08:30:15"),
        (None, None),
    ]


def test_a_time_that_is_specified_as_a_plain_number_is_in_seconds(saved):
    for times, unit in [((), "s"), ({"CLOCK"}, "")]:
        table = files.read(saved / "kinds.rds", Hints(numeric={"CLOCK"}, times=times))
        assert table.columns["CLOCK"].unit == unit


def test_minutes_are_not_written_as_hours(saved, tmp_path, capsys):
    spec, written = tmp_path / "spec.csv", tmp_path / "a.ndjson"
    spec.write_text("Dataset,Variable,Label,Type,Unit\nPK,ID,Id,Num,\nPK,TIME,Time,Num,h\n")
    assert main(["write", str(saved / "timed.rds"), "--spec", str(spec), "-o", str(written)])
    assert "The file has TIME in mins, not in h" in capsys.readouterr().err
    assert not written.exists()


def test_of_several_data_frames_the_chosen_one_is_read(saved):
    path = saved / "several.RData"
    assert files.read(path, Hints.of(None, sheet="PK")).frame.rows() == PK
    assert files.read(path, Hints.of(None, sheet="study$dm")).frame.rows() == [(40,)]
    assert "None is named ADPPK" in files.read(path, Hints(sheet="ADPPK")).notes[0]
    with pytest.raises(ReadError, match=r"no data frame ex\. The file has pk, fit\$model, lab, st"):
        files.read(path, Hints.of(None, sheet="ex"))


def test_a_build_finds_its_source_in_a_workspace(saved):
    sources = Sources([("pk.RData", saved / "several.RData"), ("dm.rds", saved / "xz.rds")])
    for name in ("PK", "DM"):
        assert sources.read(name, {"DV": "number"})["DV"].to_list() == [None, 2.5, None]


def test_row_names_are_not_lost_in_silence_and_no_rows_are_no_error(saved):
    assert "“Mazda RX4”" in files.read(saved / "named.rds").notes[0]
    assert files.read(saved / "none.rds").frame.shape == (0, 3)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("matrix.rds", "holds no data frame"),
        ("nested.rds", "The column B is a list"),
        ("endless.rds", "more than the limit"),
        ("ascii.rds", "an R file in the ASCII"),
        ("ascii.rda", "an R file in the ASCII"),
    ],
)
def test_what_is_no_table_is_refused(saved, name, message):
    with pytest.raises(ReadError, match=message):
        files.read(saved / name)


def test_every_cut_is_refused_and_no_changed_byte_crashes(saved, tmp_path):
    content, path = (saved / "plain.rda").read_bytes(), tmp_path / "a"
    for end in range(7, len(content)):
        path.write_bytes(content[:end])
        with pytest.raises(ReadError, match=r"cut off|damaged"):
            files.read(path)
        path.write_bytes(content[:end] + b"\xfe" + content[end + 1 :])
        with suppress(ReadError):
            assert files.read(path).frame.width == 3


def test_the_limits_hold(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "DATA_UNPACKED_BYTES", limits.MB)
    (tmp_path / "a").write_bytes(gzip.compress(b"X\n" + bytes(2**21)))
    with pytest.raises(ReadError, match="more than the limit of 1 MB"):
        files.read(tmp_path / "a")
    monkeypatch.setattr(limits, "R_OBJECTS", 50)
    with pytest.raises(ReadError, match="limit of 50 objects"):
        files.read(saved / "several.RData")
