"""The commands under an imitation of Windows: see `as_on_windows`."""

import ast
import os
import re
import subprocess
import sys
import zipfile
from datetime import UTC, datetime

import polars as pl
import pytest

import pmxspec
from config.cli import SITE_COMMANDS
from config.paths import ENGINE
from pmxspec.building import sources
from pmxspec.cli import COMMANDS
from pmxspec.formats import FORMATS
from tests.pmxspec.cli import as_on_windows

SPEC = "example:simulated-adppk"
LEGACY = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONTZPATH": ""}
"""Files are ASCII unless they are opened otherwise, and the system has no time zones."""


@pytest.fixture
def run(tmp_path):
    def run(*lines, encoding="cp437"):
        result = subprocess.run(
            [sys.executable, "-P", "-X", "warn_default_encoding", as_on_windows.__file__, *lines],
            env=os.environ | LEGACY | {"PYTHONIOENCODING": encoding},
            cwd=tmp_path,
            capture_output=True,
            encoding=encoding,
        )
        assert (result.returncode, "Traceback" in result.stderr) == (0, False), result.stderr
        statuses = list(map(int, re.findall(r"(?m)^status (\d+)$", result.stdout)))
        return statuses, result.stdout, result.stderr

    return run


def test_every_command_of_the_engine_works(run, tmp_path, pango):
    moment = datetime(2026, 1, 15, 8, tzinfo=UTC)
    frame = pl.DataFrame({"ID": [1], "UNIT": ["µg/L"], "AT": [moment]})
    frame.with_columns(pl.col("AT").dt.convert_time_zone("Europe/Oslo")).write_parquet(
        tmp_path / "zoned.parquet"
    )
    lines = [
        *(f"convert example:popk-oral --to {key} -o spec.{key}" for key in FORMATS),
        "convert spec.json --to json -o spec.define-xml",
        "convert spec.json --to json -o C:again.json",
        "convert C:again.json --to csv -o again.csv",
        "calc bmi weight=70 height=175",
        f"build --spec {SPEC} --sources example:simulated -o adppk.xpt",
        f"write adppk.xpt --spec {SPEC} -o adppk.csv",
        f"write adppk.xpt --spec {SPEC} -o adppk.json",
        f"check adppk.csv --spec {SPEC} -o report.html",
        f"check adppk.json --spec {SPEC} -o report.xlsx",
        "compare zoned.parquet zoned.parquet --key ID",
        "draft zoned.parquet -o drafted.json",
        "displays example:standard-displays --to rtf -o shells.rtf",
        "displays example:standard-displays --to sas -o programs.zip",
    ]
    assert {line.split()[0] for line in lines} == set(COMMANDS)
    statuses, _, said = run(*lines)
    assert dict(zip(lines, statuses, strict=True)) == dict.fromkeys(lines, 0), said
    for key in ("sas", "r", "python", "yspec", "csv"):
        assert (tmp_path / f"spec.{key}").read_bytes() == pmxspec.convert("example:popk-oral", key)


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("cp1252", "“µ\\u03b1”"), ("cp437", '"µα"'), ("ascii", '"\\xb5\\u03b1"')],
)
def test_help_and_messages_print_in_a_legacy_encoding(run, tmp_path, encoding, shown):
    (tmp_path / "spec.csv").write_text("Variable,Label,Type\nAGE,Age,µα\n", encoding="utf-8")
    lines = ["--version", "--help", *(f"{name} --help" for name in COMMANDS)]
    statuses, out, err = run(*lines, "convert spec.csv --to json -o spec.json", encoding=encoding)
    assert set(statuses) == {0}
    assert re.search("display set['’]s", out)
    assert shown in err


def test_the_sites_commands_give_one_message_with_the_remedy(run):
    statuses, _, said = run(*(f"{name} --data-dir x" for name in SITE_COMMANDS))
    assert statuses == [2] * len(SITE_COMMANDS) == [2] * len(said.splitlines())
    assert all("On Windows, run it under WSL" in line for line in said.splitlines())


@pytest.mark.skipif(sys.platform != "linux", reason="The imitation reads /proc")
def test_an_output_that_is_open_elsewhere_is_kept_and_the_message_says_to_close_it(tmp_path):
    (tmp_path / "out.csv").write_bytes(b"earlier")
    with (tmp_path / "out.csv").open("rb") as held:
        command = [
            sys.executable,
            "-P",
            as_on_windows.__file__,
            f"convert {SPEC} --to csv -o out.csv",
        ]
        result = subprocess.run(command, stdin=held, cwd=tmp_path, capture_output=True, text=True)
    assert "Access is denied. If another program has it open, close it" in result.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"out.csv": b"earlier"}


def test_sources_are_found_in_a_zip_file_with_backslashes(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "sdtm.zip", "w") as archive:
        archive.writestr("study\\dm.csv", "USUBJID\n1\n")
        archive.writestr("study\\~$dm.xlsx", "")
    assert list(sources.Sources(sources.unpacked("sdtm.zip", path, 2**20)).files) == ["DM"]


POSIX = {"os": as_on_windows.CALLS.split(), "signal": as_on_windows.SIGNALS.split()}
NO_PATHS = ("archive", "distribution", "Lark")
"""A ZIP file's members are bytes, and the other two always read UTF-8."""


def unportable(code):
    """The lines that leave an encoding or a line end to the system, or that Windows refuses."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Constant) and re.search(
            r"^/(dev|tmp)\b|%-[a-zA-Z]", str(node.value)
        ):
            yield node.lineno
        if isinstance(node, ast.Attribute) and node.attr in POSIX.get(
            getattr(node.value, "id", ""), ()
        ):
            yield node.lineno
        if not isinstance(node, ast.Call):
            continue
        owner, _, name = ast.unparse(node.func).rpartition(".")
        given = {each.arg for each in node.keywords}
        values = [*node.args, *(each.value for each in node.keywords)]
        texts = [str(each.value) for each in values if isinstance(each, ast.Constant)]
        mode = next((each for each in texts if re.fullmatch(r"[rwaxbt+]+", each)), "r")
        opens = name in ("open", "read_text", "write_text", "TextIOWrapper") and "b" not in mode
        if opens and owner not in NO_PATHS and (owner or name != "write_text"):
            writes = name == "write_text" or "r" not in mode
            if not ("encoding" in given or "utf-8" in texts) or (writes and "newline" not in given):
                yield node.lineno
        elif name == "NamedTemporaryFile":
            yield node.lineno


@pytest.mark.parametrize(
    "code",
    [
        "os.getuid()",
        "open(name)",
        "path.read_text()",
        "path.open('w', encoding='utf-8')",
        "day.strftime('%-d')",
        "Path('/dev/null')",
        "tempfile.NamedTemporaryFile()",
    ],
)
def test_what_depends_on_the_system_is_noticed(code):
    assert list(unportable(code)) == [1]


def test_the_engine_has_no_line_that_depends_on_the_system():
    found = {path: list(unportable(path.read_bytes())) for path in ENGINE.rglob("*.py")}
    assert {path: lines for path, lines in found.items() if lines} == {}
