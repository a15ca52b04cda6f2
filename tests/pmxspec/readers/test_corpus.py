"""Real files from other producers, against counts that another reader made."""

import csv
from functools import cache

import pytest

from pmxspec.document import StudyEdition
from pmxspec.formats import FOR_STUDIES
from pmxspec.readers import files, formats
from pmxspec.readers.reading import Source
from tests.pmxspec.readers.facts import facts
from tests.pmxspec.writers import reading

DEFINES = """
    v20_adam_cdisc_example v20_adam_arm_cdisc_example v20_sdtm_cdisc_example v20_adam_phuse_tdf
    v20_sdtm_p21c_metacore v20_send_visualdefine v21_adam_arm_cdisc_example v21_sdtm_msg
    v21_adam_arm_p21c_pilot
""".split()
OTHER_DEFINES = ["v10_adam_cdiscpilot", "v10_sdtm_cdiscpilot", "nonconformant_adee"]
WORKBOOKS = """
    old_sdtm_cdiscpilot old_p21_mock old_no_whereclauses old_xportr_adsl new20_extra_columns
    new21_pharmaverseadam_adppk new21_adee hybrid_adams_specs
""".split()
PATHS = [f"define/{name}.xml" for name in DEFINES + OTHER_DEFINES]
PATHS += [f"workbooks/{name}.xlsx" for name in WORKBOOKS]
EXPLAINED = {
    # Its 42 ComputationMethods are the programs and selections of 18 results, which CDISC's pilot
    # wrote in an extension of its own, before there was ARM.
    "define/v10_adam_cdiscpilot.xml": {"methods": 0, "arm_results": 18},
}

load = cache(files.load)


def counts(package):
    study = package.study
    variables = [variable for document in package.datasets for variable in document.variables]
    # The parts of the split QS and SUPPQS each hold a copy of the value list that they share.
    shared = {
        (d.general.domain[:6] or d.general.dataset_name, v.name, v.value_levels)
        for d in package.datasets
        for v in d.variables
    }
    levels = [level for *_, rows in shared for level in rows]
    lists = {c.key: c for each in (*package.datasets, study) for c in each.codelists}
    return {
        "datasets": len(package.datasets),
        "variables": len(variables),
        "codelists_incl_dictionaries": len(lists),
        "of_which_dictionaries": sum(bool(each.dictionary) for each in lists.values()),
        "methods": len({each.method_id for each in (*variables, *levels, *study.methods)} - {""}),
        "value_level_rows": len(levels),
        "arm_results": sum(len(display.results) for display in study.displays),
    }


@pytest.fixture(scope="module")
def listed(shared):
    with (shared / "corpus/COUNTS.tsv").open() as file:
        return {row["path"]: row for row in csv.DictReader(file, delimiter="\t")}


def written(package, key):
    return FOR_STUDIES[key].render_study(StudyEdition.of(package)).content


def test_no_file_is_left_out(listed):
    assert set(PATHS) == {path for path in listed if "notp21" not in path}


@pytest.mark.parametrize("path", PATHS)
def test_a_file_has_its_counts_and_becomes_valid_define_xml(shared, listed, path):
    package = load(shared / "corpus" / path).package
    found = counts(package)
    assert found == {name: int(listed[path][name]) for name in found} | EXPLAINED.get(path, {})

    find = reading.define(written(package, "define-xml"))
    assert len(find("//odm:ItemGroupDef")) == found["datasets"]
    assert len(find("//odm:ItemGroupDef/odm:ItemRef")) == found["variables"]
    assert len(find("//def:ValueListDef/odm:ItemRef")) == found["value_level_rows"]
    assert len(find("//arm:AnalysisResult")) == found["arm_results"]


@pytest.mark.parametrize("name", DEFINES)
def test_define_to_workbook_to_define_keeps_every_fact(shared, name):
    path = shared / f"corpus/define/{name}.xml"
    workbook = formats.read(Source("", written(load(path).package, "xlsx")))
    before, after = facts(path.read_bytes()), facts(written(workbook.package, "define-xml"))

    assert len(before) > 90
    assert list(after) == list(before)
    assert {
        (place, fact): (value, after[place][fact])
        for place in before
        for fact, value in before[place].items()
        if after[place][fact] != value
    } == {}


@pytest.mark.parametrize("name", ["v21_adam_arm_cdisc_example", "v21_sdtm_msg"])
def test_define_2_0_is_valid_too(shared, name):
    path = shared / f"corpus/define/{name}.xml"
    content = written(load(path).package, "define-xml-2.0")
    reading.define(content, "2.0")
    before, after = facts(path.read_bytes()), facts(content)
    kept = ("label", "codelist", "method", "keys", "datasets")
    assert [[after[place].get(fact) for fact in kept] for place in before] == [
        [before[place].get(fact) for fact in kept] for place in before
    ]


def test_the_workbooks_in_a_house_style(shared):
    drawing, mock = (
        load(shared / f"corpus/workbooks/notp21_{name}.xlsx")
        for name in ("dangling_drawing", "metacore_mock")
    )
    assert (drawing.format, len(drawing.package.datasets)) == ("House-style table", 4)
    # COUNTS.tsv has the 4 of its sheet of datasets. Its variables name 6 more.
    assert (counts(mock.package)["datasets"], counts(mock.package)["variables"]) == (10, 580)
    for each in (drawing, mock):
        reading.define(written(each.package, "define-xml"))
