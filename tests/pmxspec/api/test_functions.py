"""What the functions of the API add to the commands, whose tests cover the rest."""

import datetime as dt
import math
import pickle
import subprocess
import sys

import lxml.html
import pandas as pd
import polars as pl
import pyreadstat
import pytest

import pmxspec
from pmxspec.building import simulated
from pmxspec.document import Document, General, Package, Variable

SPEC = "example:simulated-adppk"
MARKUP = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    simulated.write(path := tmp_path_factory.mktemp("simulated"))
    return path


@pytest.fixture(scope="module")
def built(folder):
    return pmxspec.build(SPEC, folder)


def copying(name, source, *variables):
    """A dataset that takes each of its variables from `source`."""
    listed = [
        Variable(
            id=n.lower(), name=n, label=n, origin="Predecessor", predecessor=f"{source}.{n}", **v
        )
        for n, v in [("USUBJID", {"type": "Char"}), *variables]
    ]
    return Document(general=General(dataset_name=name, sort_keys=["USUBJID"]), variables=listed)


@pytest.fixture
def study():
    age = ("AGE", {"type": "Num"})
    datasets = [copying("ADX", "ADSL", age), copying("ADSL", "DM", age), copying("ADAE", "AE")]
    return pmxspec.Specification(Package(datasets=datasets), "study.json")


DM = pl.DataFrame({"USUBJID": ["B", "A"], "AGE": [50, 41]})


def test_every_public_name_exists_and_importing_loads_no_library():
    code = (
        "import sys, pmxspec; assert not {'polars', 'pydantic'} & sys.modules.keys();"
        "[getattr(pmxspec, name) for name in pmxspec.__all__];"
        "import pmxspec.building.runner; assert callable(pmxspec.build);"
        "assert not {'django', 'config', 'pandas'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("read", [pl.read_csv, pl.scan_csv, pd.read_csv, str])
def test_frames_and_named_files_build_what_their_folder_does(read, folder, built):
    sources = {path.stem: read(path) for path in folder.iterdir()}
    assert pmxspec.build(SPEC, sources).data.equals(built.data)


def test_the_built_frame_holds_what_the_saved_file_does(built, tmp_path):
    assert built.save(tmp_path / "a.xpt").warnings == []
    saved, _ = pyreadstat.read_xport(tmp_path / "a.xpt")
    assert list(saved.columns) == built.data.columns
    assert saved["DV"].dropna().tolist() == pytest.approx(built.data["DV"].drop_nulls().to_list())
    assert pmxspec.compare(saved, built, "USUBJID,RECSEQ").ok


def test_dates_are_dates_in_the_built_frame():
    document = copying("ADSL", "DM", ("TRTSDT", {"type": "Num", "display_format": "DATE9."}))
    dm = pd.DataFrame({"USUBJID": ["A"], "TRTSDT": pd.to_datetime(["2020-01-02"])})
    result = pmxspec.build(document, {"DM": dm})
    assert result.data.rows() == [("A", dt.date(2020, 1, 2))]
    assert pmxspec.check(result.data.to_pandas(), document).ok


def test_a_pool_of_frames_says_which_study_lacks_a_source(folder):
    sources = {path.stem: pl.read_csv(path) for path in folder.iterdir()}
    sources["dm"] = [sources["dm"], sources["dm"].with_columns(USUBJID=pl.col("USUBJID") + "x")]
    assert "The study of DM (part 2) has no PC of its own." in pmxspec.build(SPEC, sources).warnings


def test_a_dataset_is_built_after_those_that_it_reads(study):
    result = pmxspec.build(study, {"dm": DM}, dataset="adx")
    assert result.data.rows() == [("A", 41), ("B", 50)]
    assert list(result.prerequisites) == ["ADSL"]


def test_a_built_dataset_is_a_source(study):
    adsl = pmxspec.build(study, {"DM": DM}, dataset="ADSL")
    assert pmxspec.build(study, {"ADSL": adsl}, dataset="ADX").data["AGE"].to_list() == [41, 50]


def test_a_study_names_what_was_not_built_wherever_it_shows(study, tmp_path):
    result = pmxspec.build_all(study, {"DM": DM})
    assert (list(result), list(result.failures), result.ok) == (["ADSL", "ADX"], ["ADAE"], False)
    assert not result
    assert "ADAE" not in result
    with pytest.raises(pmxspec.Error, match=r"ADAE was not built.*AE"):
        result["ADAE"]
    for shown in (repr(result), result._repr_html_()):
        assert "ADAE was not built" in shown
    assert "ADAE is left out" in repr(result.save(tmp_path / "all.zip"))


def test_a_result_with_findings_is_false(built):
    changed = built.data.with_columns(SEX=pl.lit("W"))
    assert pmxspec.check(built, SPEC)
    assert not pmxspec.check(changed, SPEC)
    assert not pmxspec.compare(built, changed, ["USUBJID", "RECSEQ"])


def test_waivers_roles_and_subjects_as_python_objects():
    pk = pd.DataFrame({"USUBJID": "C", "ID": 1, "H": [2, 1], "EVID": [1, 0], "AMT": [9, 0]})
    found = pmxspec.check(pk, roles={"time": "H"}, subjects=DM, waivers={"time-falls": "So"})
    waived = {each.rule: each.waiver and each.waiver.reason for each in found.findings}
    assert (waived["time-falls"], waived["subject-unknown"]) == ("So", None)


def test_a_file_of_waivers_has_the_given_encoding_or_a_note_on_the_guess(tmp_path):
    (path := tmp_path / "w.csv").write_bytes(
        "rule,variable,reason\ncolumn-empty,*,Пусто".encode("cp1251")
    )
    data = DM.with_columns(NOTE=None)
    assert pmxspec.check(data, waivers=path, encoding="cp1251").findings[0].waiver.reason == "Пусто"
    assert "In the waivers" in pmxspec.check(data, waivers=path).notes[0]


def test_convert_gives_the_bytes_of_the_command():
    command = [sys.executable, "-m", "config.cli", "convert", SPEC, "--to", "sas", "-o", "-"]
    export = pmxspec.convert(SPEC, "SAS")
    assert export == subprocess.run(command, capture_output=True, check=True).stdout
    assert pickle.loads(pickle.dumps(export)) == export


def test_no_result_is_saved_over_its_input(folder, built, tmp_path):
    spec = pmxspec.convert(SPEC, "json").save(tmp_path / "spec.json")
    data = built.save(tmp_path / "adppk.csv").path
    before = spec.read_bytes(), data.read_bytes()
    for save in (
        lambda: pmxspec.convert(spec, "json").save(spec),
        lambda: pmxspec.check(data, spec).save(spec),
        lambda: pmxspec.write(data, spec, data),
        lambda: built.save(folder / "dm.csv"),
    ):
        with pytest.raises(pmxspec.SaveError, match="is the input"):
            save()
    assert (spec.read_bytes(), data.read_bytes()) == before


def test_the_readers_warnings_reach_each_result_and_each_error(tmp_path):
    (spec := tmp_path / "s.csv").write_text("Variable,Label,Type,Length\nAGE,Age,Num,long\n")
    written = pmxspec.write(DM, spec, tmp_path / "dm.parquet")
    assert "“long”" in repr(pmxspec.read_spec(spec))
    assert "“long”" in repr(written)
    assert "“long”" in pmxspec.convert(spec, "csv")._repr_html_()
    with pytest.raises(pmxspec.RenderError) as caught:
        pmxspec.write(DM.drop("AGE"), spec, tmp_path / "dm.parquet")
    assert "“long”" in caught.value.__notes__[0]


def test_an_export_tells_of_errors_in_its_specification():
    export = pmxspec.convert(copying("ADSL", "DM"), "csv")
    assert "Record structure is required" in str(export)


def test_data_in_the_place_of_the_specification_is_called_so(built, tmp_path):
    with pytest.raises(pmxspec.ReadError, match="This is data, and not a specification"):
        pmxspec.check("define.xml", built.save(tmp_path / "adppk.xpt").path)


def test_sources_in_two_time_zones_stop_a_build(folder):
    sources = {path.stem: pd.read_csv(path) for path in folder.iterdir()}
    for name, column in (("ex", "EXSTDTC"), ("pc", "PCDTC")):
        sources[name][column] = pd.to_datetime(sources[name][column]).dt.tz_localize("Asia/Tokyo")
    said = "PC (data frame): PCDTC is read as the time on a clock in Asia/Tokyo."
    assert said in pmxspec.build(SPEC, sources).warnings
    sources["pc"] = pl.from_pandas(sources["pc"]).with_columns(
        pl.col("PCDTC").dt.convert_time_zone("UTC")
    )
    with pytest.raises(pmxspec.ReadError, match=r"time zone Asia/Tokyo, and PCDTC .* in UTC"):
        pmxspec.build(SPEC, sources)


def test_a_duration_in_a_source_is_said_to_be_seconds():
    dm = pd.DataFrame({"USUBJID": ["A"], "AGE": pd.to_timedelta([40 * 365], unit="D")})
    result = pmxspec.build(copying("ADSL", "DM", ("AGE", {"type": "Num"})), {"DM": dm})
    assert result.warnings == ["DM (data frame): AGE is read as a number of seconds."]


def test_compare_tells_time_zones_apart_but_not_midnight_from_itself():
    times = pd.DataFrame({"K": [1, 2], "T": pd.to_datetime(["2020-01-01", "2020-01-02"])})
    assert pmxspec.compare(times, pl.from_pandas(times), "K").ok
    later = times.assign(T=times["T"] + pd.to_timedelta([0, 8], unit="h"))
    assert [each.count for each in pmxspec.compare(times, later, "K").differences] == [1]
    utc, tokyo = (later.assign(T=later["T"].dt.tz_localize(z)) for z in ("UTC", "Asia/Tokyo"))
    assert [each.kind for each in pmxspec.compare(utc, tokyo, "K").differences] == ["time zone"]


def test_calc():
    bmi = pmxspec.calc("BMI", {"weight": 80}, height="2 m", age=3)
    assert (float(bmi), bmi.unit, bmi.unused) == (20, "kg/m2", ["age"])
    assert pmxspec.calc("a * 2", a=1e-30).value == 2e-30
    for nothing in (None, math.nan, pd.NA, -(2**31)):
        assert pmxspec.calc("bmi", weight=nothing, height=170).value is None


@pytest.mark.parametrize(
    ("call", "kind", "said"),
    [
        (lambda _: pmxspec.read_spec("example:none"), "Read", "not one of the examples"),
        (lambda _: pmxspec.read_spec("absent.xml"), "Read", "absent.xml: No such file"),
        (lambda _: pmxspec.read_spec(DM), "Usage", "spec= must be a path"),
        (lambda _: pmxspec.read_spec(SPEC, columns={"A": "b"}), "Usage", "must be one of name"),
        (lambda _: pmxspec.convert(SPEC, "word"), "Usage", "to= must be one of pdf, docx"),
        (lambda study: pmxspec.convert(study, "sas"), "Usage", "dataset=: ADX, ADSL, ADAE"),
        (lambda study: pmxspec.check(DM, study), "Usage", "needs dataset=; it describes ADX"),
        (lambda study: study.variables, "Usage", "needs dataset="),
        (lambda _: pmxspec.check({"ID": [1]}), "Usage", "not of type dict"),
        (lambda _: pmxspec.check(pd.Series([1])), "Usage", "not of type Series"),
        (lambda _: pmxspec.check(""), "Usage", "no path"),
        (lambda _: pmxspec.check(DM, tool="sas"), "Usage", "tool= must be one of nonmem"),
        (lambda _: pmxspec.check(DM, roles=["time=H"]), "Usage", "must be a dictionary"),
        (lambda _: pmxspec.check(DM, roles={"tim": "H"}), "Read", "is no role"),
        (lambda _: pmxspec.check(DM, waivers={"range": {}}), "Usage", "must be written as"),
        (lambda _: pmxspec.check(DM, waivers={"range A": ""}), "Read", "and a reason"),
        (lambda _: pmxspec.check(DM, waivers=pd.DataFrame()), "Usage", "not of type DataFrame"),
        (lambda _: pmxspec.check(DM, progress=True), "Usage", "must be a function"),
        (lambda _: pmxspec.check(DM).save("a.pdf"), "Usage", "must end in .txt"),
        (lambda _: pmxspec.convert(SPEC, "csv").save("a.pdf"), "Usage", "end in .csv"),
        (lambda _: pmxspec.check(DM).save("absent/a.html"), "Save", "cannot write absent"),
        (lambda _: pmxspec.build_all(pmxspec.Specification(Package()), {}), "Usage", "no dataset"),
        (lambda _: pmxspec.build(SPEC, DM), "Usage", "the name of its source"),
        (lambda _: pmxspec.build(SPEC, {"dm": DM, "DM": DM}), "Usage", "has DM twice"),
        (lambda _: pmxspec.build(SPEC, {"PC": DM}), "Read", r"PC \(data frame\) has no column"),
        (lambda _: pmxspec.compare(DM, DM, []), "Usage", "key= needs a column"),
        (lambda _: pmxspec.compare(DM, DM, "AGE", tolerance="1"), "Usage", "a number from 0"),
        (lambda _: pmxspec.write(DM, SPEC, "a.sav"), "Usage", "must end in .xpt"),
        (lambda _: pmxspec.calc("1 +* 2"), "Formula", "Character 4"),
        (lambda _: pmxspec.calc("bmi", weight=[70], height=1), "Usage", "one number"),
    ],
)
def test_every_failure_is_a_pmxspec_error(call, kind, said, study):
    with pytest.raises(pmxspec.Error, match=said) as caught:
        call(study)
    assert type(caught.value) is getattr(pmxspec, f"{kind}Error")


def test_nothing_is_printed(pango, tmp_path):
    code = f"""if True:
        import pmxspec
        from pmxspec.formats import FORMATS
        built = pmxspec.build("{SPEC}", "example:simulated")
        for to in FORMATS:
            pmxspec.convert("{SPEC}", to)
        for ending in (".xpt", ".json", ".parquet", "_nm.csv"):
            data = built.save("a" + ending).path
            pmxspec.check(data).render("xlsx")
            pmxspec.compare(data, built, "RECSEQ")
        pmxspec.write(built, pmxspec.draft(built, dataset="PK"), "b.xpt")
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_text_stays_text_in_a_notebook():
    frame = pl.DataFrame({"USUBJID": [MARKUP], "NOTE": [MARKUP], MARKUP: [1]})
    document = copying("ADSL", "DM", ("NOTE", {"type": "Char"}))
    for result in (
        pmxspec.check(frame, document),
        pmxspec.build(document, {"DM": frame}),
        pmxspec.compare(frame, frame.with_columns(NOTE=pl.lit("x")), "USUBJID"),
        pmxspec.draft(frame),
    ):
        page = lxml.html.fromstring(result._repr_html_())
        assert not page.xpath("//script")
        assert MARKUP.lower() in page.text_content().lower()
