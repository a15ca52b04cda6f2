import re

import pytest

from config.cli import main
from pmxspec.document import canonical
from pmxspec.formulas import library
from tests.config.launcher import pmxspec
from tests.pmxspec.formulas import cases
from tests.pmxspec.formulas.building import document


@pytest.fixture
def calc(capsys, monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    return lambda *words: (main(["calc", *words]), *capsys.readouterr())


@pytest.mark.parametrize(("name", "inputs", "printed"), cases.REFERENCE)
def test_every_reference_value(calc, name, inputs, printed):
    status, out, err = calc(name, *(f"{key}={value}" for key, value in inputs.items()))
    assert (status, err) == (0, "")
    assert cases.is_near(float(out), printed)


def test_the_library_has_every_formula_of_the_references():
    assert set(library.builtin()) == {name for name, *_ in cases.REFERENCE}


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        (["BMI", "Weight=80", "height=2m"], "20"),
        (["bmi", "weight=.", "height=170"], "."),
        (["ffm_janmahasatian", "weight=100", "height=200", "sex=female"], "62.2983870967742"),
        (["round(x, 0.01)", "x=2.675"], "2.68"),
        (["round(-0.001)"], "0"),
        (["bmi(w, h)", "w=80000g", "h=2m"], "20"),
        (["x = y", "x=70kg", "y=70.0kg"], "true"),
        (["length(x)", "x=007A"], "4"),
        (["ibw_devine(h, sex) + 1", "h=152.4", "sex=f"], "46.5"),
        (['concat(a, "-", b)', "a=x", 'b="007"'], "x-007"),
        (["1.8 > 1.5 * 1.2"], "false"),
    ],
)
def test_it_prints_the_result_alone(calc, words, printed):
    assert calc(*words) == (0, f"{printed}\n", "")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bmi weight=70", "bmi needs height. Its inputs are: weight (kg), height (cm)."),
        ("bmi weight=70,5 height=170", "point for decimals"),
        ("bmi weight=nan height=170", "must be a number"),
        ("bmi weight=1e999 height=170", "must be a number"),
        ("bmi weight=70mL height=170", "mL is not converted"),
        ("bmi weight=-99 height=170", "cannot be -99"),
        ("bmi weight=70 height=0", "no result"),
        ("bmi weight=70 weight=80", "given twice"),
        ("bmi 70 170", "name=value"),
        ("ibw_devine height=170 sex=1", "sex must be M or F"),
        ("ckd_epi_2020", "There is no formula ckd_epi_2020. Is ckd_epi_2021 meant?"),
        ("x+y x=1", "Character 3: y is not an input."),
    ],
)
def test_unusable_input_gets_one_line(calc, line, message):
    status, out, err = calc(*line.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_an_input_that_is_not_used_is_pointed_out(calc):
    assert calc("renal_category", "clearance=95", "age=3")[1:] == (
        "1\n",
        "pmxspec: renal_category does not use age.\n",
    )


def test_a_specification_offers_the_version_that_it_holds(calc, tmp_path):
    spec = document({"R": "bmi()"})
    spec = spec.replace(formulas=[spec.formulas[0].replace(expression="weight * height + 1")])
    (tmp_path / "s.json").write_text(canonical.dumps(spec))
    assert calc("bmi", "weight=1", "height=2", "--spec", str(tmp_path / "s.json"))[1] == "3\n"


def test_it_does_not_load_django():
    result = pmxspec("calc", "1+1", PYTHONPROFILEIMPORTTIME="1")
    assert result.stdout == "2\n"
    assert not re.search(r"\| +django", result.stderr)
