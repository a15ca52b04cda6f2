"""One file for several datasets."""

import io

import openpyxl
import pytest
from lxml import html

from pmxspec.builtin import datafiles, templates
from pmxspec.document import Package, Study, StudyEdition
from pmxspec.formats import FOR_STUDIES
from pmxspec.writers.errors import RenderError
from tests import documents
from tests.pmxspec.writers import reading

DETAILS = Study.model_validate(datafiles.read(datafiles.DATA / "study.yaml"))


def written(key, *datasets, study=DETAILS):
    datasets = datasets or (templates.load("ADSL"), templates.load("ADTTE"))
    return FOR_STUDIES[key].render_study(StudyEdition.of(Package(study=study, datasets=datasets)))


def test_equal_codelists_are_merged_and_unequal_ones_reported():
    first, second = documents.complete(), documents.changed(general__dataset_name="adex")
    same = written("define-xml", first, second, study=Study())
    assert (len(reading.define(same.content)("//odm:CodeList")), same.warnings) == (3, ())

    other = documents.changed(second, codelists__sex__terms__f__number="0")
    differing = written("define-xml", first, other, study=Study())
    find = reading.define(differing.content)
    assert find("//odm:CodeList[starts-with(@Name, 'Sex (N)')]/*/@CodedValue") == list("1210")
    assert any("Sex (N) of ADEX conflicts with that of ADPPK" in x for x in differing.warnings)


def test_methods_are_shared_by_their_id():
    first = documents.changed(variables__bmi__method_id="BMI")
    second = documents.changed(first, general__dataset_name="adex")
    find = reading.define(written("define-xml", first, second, study=Study()).content)
    assert len(find("//odm:MethodDef")) == 1
    other = documents.changed(second, derivations__d1__algorithm="Otherwise")
    (warning,) = written("define-xml", first, other, study=Study()).warnings
    assert "method BMI of ADEX.BMI conflicts with that of ADPPK.BMI" in warning


@pytest.mark.parametrize("version", ["2.1", "2.0"])
def test_a_result_points_at_its_dataset_or_is_repaired(version):
    key = "define-xml" + "-2.0" * (version == "2.0")
    find = reading.define(written(key).content, version)
    assert find("//arm:AnalysisVariable/@ItemOID") == ["IT.ADTTE.AVAL", "IT.ADTTE.CNSR"]

    lacking = written(key, templates.load("ADSL"))
    assert reading.define(lacking.content, version)("//arm:AnalysisDataset") == []
    assert any("no dataset ADTTE" in each for each in lacking.warnings)


def test_two_datasets_of_one_name_are_refused():
    with pytest.raises(RenderError, match="2 datasets are named ADPPK"):
        written("xlsx", documents.complete(), documents.complete())


def test_text_stays_text_in_the_workbook_and_the_page():
    awkward = documents.with_variable(label="<script>x</script>", notes="=1+1", comment="<b>y</b>")
    book = openpyxl.load_workbook(io.BytesIO(written("xlsx", awkward).content))
    cells = [cell for row in book["Variables"].iter_rows() for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]

    page = html.fromstring(written("define-html", awkward).content)
    assert "<script>x</script>" in page.text_content()
    assert not page.xpath("//script[.='x'] | //b[.='y']")
