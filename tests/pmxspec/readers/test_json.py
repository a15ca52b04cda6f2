import json
import re

import pytest

from config.paths import ROOT
from pmxspec.document import canonical
from pmxspec.document.model import NEWEST_SCHEMA
from pmxspec.readers import files
from pmxspec.readers.errors import ReadError
from pmxspec.readers.json import read
from tests import documents

CONTENT = canonical.dumps(documents.awkward())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(
    "text",
    [CONTENT, CONTENT.replace("\n", "\r\n"), json.dumps(json.loads(CONTENT), sort_keys=True)],
    ids=["as written", "crlf", "one line"],
)
def test_it_is_read_again_however_it_was_saved(text, encoding):
    assert read(text.encode(encoding)) == documents.awkward()


def body(text):
    return b'{"schema_version": 1,\n' + text + b"}"


REFUSED = {
    "The file is empty": b" \n",
    "not a pmxspec JSON file, which starts": b"name,label",
    "no whole-number schema_version": b"{}",
    "schema_version 99, and this pmxspec reads up to 5": b'{"schema_version": 99}',
    "Line 2, column 21 is not valid JSON: the file ends too early": b'{\n"schema_version": 1,',
    "Line 2 is not UTF-8 text (byte 0xB5)": body(b'"a": "\xb5g"'),
    "Line 2 is nested more than 20 deep": body(b'"a":' + b"[" * 100_000),
    'Line 2 repeats the key "flags"': body(b'"fl\\u0061gs": [], "flags": []'),
    "thousands of digits": body(b'"a":' + b"9" * 5000),
    "line 2": body(b'"missing_data": "\\ud800"'),
    "variables[0].lable: there is no such field": body(b'"variables": [{"lable": ""}]'),
    "length: Input should be a valid integer (found true)": body(b'"variables":[{"length":true}]'),
    "info.author: it holds a line break": body(b'"info": {"author": "a\\nb"}'),
    "flags: two rows have the id 'a'": body(b'"flags": [{"id": "a"}, {"id": "a"}]'),
    "and 2 more": body(b'"flags": [1, 2, 3, 4, 5, 6, 7]'),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_names_the_cause_and_the_place(message):
    with pytest.raises(ReadError, match=re.escape(message)):
        read(REFUSED[message])


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(33 * 2**20)
    with pytest.raises(ReadError, match="limit of 32 MB"):
        files.read(tmp_path / "big")


@pytest.mark.parametrize("schema", range(1, NEWEST_SCHEMA + 1))
def test_a_document_of_each_schema_is_written_again_byte_for_byte(schema):
    path = ROOT / f"tests/frozen/schema-{schema}.json"
    document = files.read(path)
    assert (document.schema_version, canonical.dumps(document)) == (schema, path.read_text())
