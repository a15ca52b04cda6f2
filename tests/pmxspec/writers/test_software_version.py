"""Whatever states the hash of a specification names the software that wrote it."""

import io
import json
import tomllib
import zipfile

import pytest

from config.paths import ROOT
from pmxspec.building import conforming
from pmxspec.building.sources import Sources
from pmxspec.builtin import examples
from pmxspec.checks import checking, reports
from pmxspec.data import files
from pmxspec.document import Document, Study, StudyEdition, Variable
from pmxspec.formats import FOR_STUDIES, FORMATS, display_outputs
from pmxspec.readers import formats
from pmxspec.readers.reading import Source
from tests import documents
from tests.pmxspec.writers import reading

VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
DATASET = documents.signed(documents.complete())
_PILOT = examples.load("pilot-displays")
DISPLAYS = documents.signed(_PILOT.replace(displays=_PILOT.displays[:1]))
SHELLS = DISPLAYS.document.displays
DATA = "USUBJID,TRT01P,ITTFL,SAFFL,EOSSTT,DCSREAS\n1,Placebo,Y,Y,COMPLETED,\n"
# JSON is the signed document, or holds it. PmWebSpec's layout is fixed.
WITHOUT_A_HASH = {"version json", "version pmwebspec-csv", "study json", "results csv"}


def of_results(key, folder):
    sheets, _ = display_outputs.results(DISPLAYS.document, SHELLS, Sources.in_folders([folder]))
    return display_outputs.written(DISPLAYS, key, sheets)


def of_a_check(key, folder):
    report = checking.check(folder / "adsl.csv", DATASET, checking.Options(), figures=False)
    return reports.render(report, key)


STUDY = StudyEdition(Study(name="S"), (DATASET,))
KINDS = {
    "version": (FORMATS, DATASET, lambda key, _: FORMATS[key].render(DATASET)),
    "study": (FOR_STUDIES, DATASET, lambda key, _: FOR_STUDIES[key].render_study(STUDY).content),
    "shells": (
        display_outputs.FORMATS,
        DISPLAYS,
        lambda key, _: display_outputs.without_data(DISPLAYS, key, SHELLS, {}),
    ),
    "calls": (
        ["sas"],
        DISPLAYS,
        lambda key, _: display_outputs.without_data(DISPLAYS, key, SHELLS, {"Disposition": "%a"}),
    ),
    "results": ([*display_outputs.DOCUMENTS, "csv"], DISPLAYS, of_results),
    "check": (reports.MEDIA_TYPES, DATASET, of_a_check),
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "adsl.csv").write_text(DATA)
    return tmp_path


def text_of(content):
    if content.startswith(b"%PDF"):
        return reading.pdf_text(content)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    return content.decode(errors="replace")


@pytest.mark.parametrize("name", [f"{kind} {key}" for kind in KINDS for key in KINDS[kind][0]])
def test_every_export_with_a_hash_names_the_version(name, folder, request):
    kind, key = name.split()
    _, edition, write = KINDS[kind]
    if "pdf" in key:
        request.getfixturevalue("pango")
    text = reading.squeezed(text_of(write(key, folder)))
    stated = (edition.sha256[:12] in text, f"pmxspec{VERSION}" in text)
    assert stated == (name not in WITHOUT_A_HASH,) * 2


def test_the_standards_own_fields_name_it_too(folder):
    assert reading.define(FORMATS["define-xml"].render(DATASET))("@SourceSystemVersion") == [
        VERSION
    ]
    table = files.read(folder / "adsl.csv")
    document = Document(variables=[Variable(name=name, type="Char") for name in table.columns])
    written = json.loads(conforming.encoded(table, document, ".json", []))
    assert written["sourceSystem"] == {"name": "pmxspec", "version": VERSION}


@pytest.mark.parametrize(
    "key", ["csv", "xlsx", "define-xml", "define-xml-2.0", "yspec", "esub-csv"]
)
def test_the_name_is_not_read_back_as_content(key):
    read = formats.read(Source(f"a.{FORMATS[key].extension}", FORMATS[key].render(DATASET)))
    assert len(read.package.datasets[0].variables) == len(DATASET.document.variables)
    assert VERSION not in read.package.model_dump_json()
    if key != "esub-csv":  # Its reader quotes every remark.
        assert "written" not in repr(read.notes).lower()


def test_a_signature_is_not_shown_as_an_approval_of_data(folder):
    results = of_results("rtf", folder).decode()
    assert ("shells APPROVED," in results, results.count("APPROVED")) == (True, 1)
    assert "It does not cover the data or these results." in results
    report = " ".join(of_a_check("text", folder).decode().split())
    assert "Status of the specification: APPROVED" in report
