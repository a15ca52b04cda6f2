import json
import subprocess
import sys

import pytest

from config.cli import main
from specs.document import canonical
from tests import documents

CONTENT = canonical.dumps(documents.awkward())


@pytest.fixture
def convert(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")

    def run(data, *options):
        (tmp_path / "in").write_bytes(data)
        files = [str(tmp_path / "in"), "-o", str(tmp_path / "out")]
        return main(["convert", *files, "--to", "json", *options]), capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    "data",
    [
        CONTENT.encode("utf-8-sig"),
        CONTENT.replace("\n", "\r\n").encode("utf-16"),
        json.dumps(json.loads(CONTENT), sort_keys=True).encode(),
    ],
    ids=["bom", "utf-16", "sorted"],
)
def test_json_is_read_again_however_it_was_saved(convert, tmp_path, data):
    assert convert(data, "--dataset", "ADPPK")[0] == 0
    assert (tmp_path / "out").read_bytes() == CONTENT.encode()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{\n"schema_version": 1,', "line 2"),
        (b'{\n"a": "\xb5g"}', "Line 2 is not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b"{}", "no schema_version"),
        (b'{"schema_version": 99}', "newer pmxspec"),
        (b'{"schema_version": 1, "flags": [], "flags": []}', "appears twice"),
        (b'{"schema_version": 1, "variables": [{"lable": ""}]}', "variables › row 1 › lable"),
    ],
    ids=range(7),
)
def test_unusable_input_gets_one_line(convert, tmp_path, data, message):
    status, said = convert(data)
    assert (status, said.count("\n")) == (2, 1)
    assert message in said
    assert not (tmp_path / "out").exists()


def test_converting_loads_neither_django_nor_weasyprint():
    script = (
        "import sys; from config.cli import main;"
        "main(['convert', 'template:ppk-cdisc', '--to', 'sas', '-o', '-']);"
        "sys.exit(bool({'django', 'weasyprint'} & set(sys.modules)))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert b"by STUDYID USUBJID AFRLT EVID;" in result.stdout
