import subprocess
import sys
from pathlib import Path

import pytest

from config.cli import main
from pmxspec.builtin import templates
from pmxspec.document import canonical
from tests import documents
from tests.config.backup.test_outages import no_room_beyond
from tests.pmxspec.readers.reading import workbook

CONTENT = canonical.dumps(documents.complete()).encode()


@pytest.fixture
def convert(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    monkeypatch.chdir(tmp_path)
    Path("in").write_bytes(CONTENT)
    return lambda line: (main(["convert", *line.split()]), capsys.readouterr())


def test_it_replaces_the_output_and_keeps_its_permissions(convert):
    Path("out").touch(0o600)
    assert convert("in --to JSON -o out --dataset ADPPK") == (0, ("", ""))
    assert Path("out").read_bytes() == CONTENT
    assert Path("out").stat().st_mode & 0o777 == 0o600


def test_findings_are_brief_and_stay_out_of_the_output(convert):
    status, (out, err) = convert("template:blank --to json -o -")
    assert (status, out) == (0, canonical.dumps(templates.load("Blank")))
    assert err.startswith("error: Specification information › Compound: Compound is required.\n")
    assert err.count("\n") == 12


def test_what_was_not_understood_comes_first_and_whole(convert):
    rows = "".join(f"X{n},Some,Num,>{n}\n" for n in range(12))
    Path("in").write_text(f"Variable,Label,Type,Range\n{rows}")
    for line in ("in --to json -o json", "json --to json -o out"):
        said = convert(line)[1].err.splitlines()
        assert all(f"X{n}: " in said[n] and f"“>{n}”" in said[n] for n in range(12))
        assert said[12].endswith("is required.")


@pytest.mark.parametrize(
    "line",
    [
        "convert in --to csv -o out",
        "check in --spec in",
        "build --spec in --sources example:simulated -o out.csv",
    ],
)
def test_a_dataset_without_a_name_cannot_be_chosen(convert, capsys, line):
    Path("in").write_text("Variable,Type\nID,Num\n")
    assert main([*line.split(), "--dataset", "ADPK"]) == 2
    assert "describes one that has no name yet. Leave out --dataset." in capsys.readouterr().err


def test_a_sheet_and_the_columns_of_its_codes_are_chosen(convert):
    variables = ["Variable|Label|Type|Codelist", "SEX|Sex|Num|G"]
    terms = ["Codelist|Wert|Wort", "G|1|Male"]
    Path("in").write_bytes(workbook(PD=variables, PK=variables, Codelists=terms))
    options = "--spec-sheet pk --column Wert=code --column Wort=decode"
    status, (out, err) = convert(f"in --to csv -o - {options}")
    assert (status, "1 = Male" in out) == (0, True)
    assert "Sheet PD: The sheet was not chosen" in err


@pytest.mark.parametrize("format_", ["csv", "define-xml", "sas", "r", "yspec"])
def test_every_template_converts(convert, format_):
    for name in templates.names():
        assert convert(f"template:{name} --to {format_} -o out")[0] == 0
        assert b"USUBJID" in Path("out").read_bytes()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gone --to csv -o out", "gone: No such file"),
        ("broken --to csv -o out", "broken: Line 1, column 2"),
        ("unnamed --to sas -o out", "cannot write SAS program. Variables › row 8 › Name"),
        ("template:x --to csv -o out", "Exposure-Response, PC, PP, PPK-CDISC"),
        ("example:x --to csv -o out", "popk-oral"),
        ("in --to csv -o out --dataset adsl", "no dataset adsl; it describes adppk"),
        ("in --to csv -o ./in", "is the input"),
        ("in --to csv -o link", "is the input"),
        ("in --to csv -o gone/out", "cannot write gone/out: No such file"),
        ("in --to csv -o .", "Is a directory"),
    ],
)
def test_what_cannot_be_done_gets_one_line_and_changes_nothing(convert, line, message):
    Path("broken").write_text("{")
    Path("unnamed").write_text(canonical.dumps(documents.with_variable(name="")))
    Path("link").symlink_to("in")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, (_, err) = convert(line)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_full_disk_leaves_the_earlier_output(convert):
    Path("out").write_text("earlier")
    with no_room_beyond(100):
        status = main("convert in --to csv -o out".split())
    assert status == 2
    assert Path("out").read_text() == "earlier"
    assert sorted(path.name for path in Path().iterdir()) == ["in", "out"]


def test_only_pdf_loads_weasyprint_and_nothing_loads_django(tmp_path):
    script = """if True:
        import sys
        from config.cli import main
        for to in ("csv", "json", "define-xml", "sas", "docx"):
            assert main(["convert", "example:popk-oral", "--to", to, "-o", sys.argv[1]]) == 0
        print({"django", "weasyprint"} & set(sys.modules))
    """
    command = [sys.executable, "-c", script, tmp_path / "out"]
    assert subprocess.run(command, capture_output=True, check=True).stdout == b"set()\n"


def test_a_study_needs_a_dataset_for_some_formats_and_tells_what_it_did_not_read(convert):
    Path("two").write_text("Set;Var;Label;Type;Who\nDM;AGE;Age;Num;Ada\nAE;AETERM;Term;Char;Ada\n")
    status, (_, err) = convert("two --column Set=dataset --to sas -o out")
    assert (status, "Choose with --dataset: DM, AE" in err) == (2, True)
    status, (out, err) = convert("two --column Set=dataset --dataset ae --to yspec -o -")
    assert (status, "AETERM:" in out, "AGE:" in out) == (0, True, False)
    assert "warning: Column E: The column “Who” is kept" in err
    assert convert("two --column Set=dataset --to define-xml -o -")[1].out.count("<ItemGroup") == 2
