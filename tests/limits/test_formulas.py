"""The limits of formulas, call templates and displays."""

import polars as pl
import pytest

from pmxspec import limits
from pmxspec.building.sources import Sources
from pmxspec.builtin import examples
from pmxspec.checks import checking
from pmxspec.derivations.plan import Plan
from pmxspec.displays import preview
from pmxspec.document import Derivation, Document, Edition
from pmxspec.formats import display_outputs
from pmxspec.formulas import compiler, library, units
from pmxspec.programs import call_templates
from pmxspec.readers.errors import ReadError
from pmxspec.validation.formulas import check_formulas
from pmxspec.writers.errors import RenderError
from tests.pmxspec.formulas.building import document, problems

DISPLAYS = examples.load("standard-displays")
WORDY = DISPLAYS.displays[1].replace(title="x" * 2_000, footnotes="y" * 50_000)


def with_library(formulas, expressions):
    own = [
        library.compose(name=name, version=1, inputs="x | text", expression=text)
        for name, text in expressions.items()
    ]
    return document(formulas).replace(formulas=own)


def test_a_long_word_is_refused_by_its_length():
    assert library.called([f"{'a' * 400_000} + bmi (1) + 2x(“y(”)"]) == ["bmi", "2x"]
    assert "15,000 characters; the limit is 4,000" in problems("a" * 15_000)[0]


def test_only_the_first_unknown_names_are_searched_for(monkeypatch):
    searched, search = [], compiler.get_close_matches
    monkeypatch.setattr(
        compiler,
        "get_close_matches",
        lambda name, *a, **k: searched.append(name) or search(name, *a, **k),
    )
    formulas = {"L": "W" * 3_000} | {f"R{n}": f"RACEN{n}" for n in range(100)}
    said = [each.message for each in Plan(document(formulas)).problems]
    assert len(said) == 101
    assert said[1].endswith("Is RACEN meant?")
    assert searched == [f"RACEN{n}" for n in range(19)]


def test_a_unit_of_a_thousand_parts_is_no_known_one():
    unit = "/".join(["pg"] * 600)
    assert units.conversion(unit, unit.replace("pg", "kg")) is None
    assert units.conversion(unit, unit) == []
    assert units.needs_converting("ug/mL", "ng/mL/mg")
    assert not units.needs_converting("pg", unit)


def test_library_formulas_that_double_a_text_at_each_level():
    eight = f"concat({', '.join('x' * 8)})"
    spec = with_library({"RC": 'g(g(g("ab")))'}, {"f": eight, "g": "f(f(x))"})
    assert "65,536 characters, which is more than the limit" in Plan(spec).problems[0].message


def test_a_check_says_that_it_did_not_run_such_a_formula(tmp_path):
    spec = with_library({"RC": "f(f(f(S)))"}, {"f": f"concat({', '.join('x' * 40)})"})
    (tmp_path / "a.csv").write_text("S,RC\nab,c\n")
    report = checking.check(tmp_path / "a.csv", Edition.of(spec), checking.Options(), figures=False)
    (found,) = (each for each in report.findings if each.rule == "derivation")
    assert (found.variable, found.severity) == ("RC", "warning")
    assert found.message.startswith("RC was not worked out. concat() would give a text of 128,000")


def test_a_chain_of_calls_is_limited_although_each_link_is_compiled_first():
    chain = {"f0": "x"} | {f"f{n}": f"f{n - 1}(x)" for n in range(1, 600)}
    spec = with_library({f"R{n}C": f'f{n}("a")' for n in range(600)}, chain)
    assert "f100 cannot be used. Its calls are nested too deeply" in Plan(spec).problems[0].message


def test_calls_on_constants_count_although_they_are_worked_out_at_once():
    wide = f"coalesce({', '.join('x' * 900)})"
    calls = ", ".join(['f("a")'] * 400)
    spec = with_library({"RC": f"coalesce({calls})"}, {"f": wide})
    assert "more than 5,000 operations" in Plan(spec).problems[0].message


@pytest.mark.parametrize(
    ("template", "said"),
    [
        ("\n{{ footnotes[0]|join(title) }}", "Line 2: It gives more than the limit of 1,000,000"),
        ("{{ title|map('default')|map('join', d=title)|join(title) }}", "1,000,000 characters"),
        ("{{ '" + "a" * 9_000 + "'|join('" + "b" * 9_000 + "') }}", "1,000,000 characters"),
        ("{% for a in title %}{{ title }}{% endfor %}", "1,000,000 characters"),
        ("{% for a in title %}{% for b in title %}{% endfor %}{% endfor %}", "500,000 steps"),
        ("{% for a in title %}{% if 'z' in footnotes[0] %}{% endif %}{% endfor %}", "steps"),
        ("{% for a in title %}{{ footnotes|upper|length }}{% endfor %}", "steps"),
        ("{{ title|map(attribute='0" + ".0" * 5_000 + "')|join }}", "steps"),
        ("{{ title|join(attribute='0" + ".0" * 5_000 + "') }}", "steps"),
        ("{{ titles|map(' loop', 1, 0)|first }}", "No filter named"),
        ("{{ title" + "|upper" * 3_000 + " }}", "too deeply"),
        ("{{ " + "(" * 5_000 + "1" + ")" * 5_000 + " }}", "too deeply"),
        ("{% if title %}" * 150 + "{% endif %}" * 150, "too deeply"),
        ("{{ " + "9" * 5_000 + " }}", "digits"),
        ("{{ 9 ** 9 ** 9 }}", "Only values"),
        ("{{ '%999999999s' % title }}", "Only values"),
        ("{{ title ~ title }}", "Only values"),
        ("{{ '{:999999999}'.format(1) }}", "Only values"),
        ("{{ title|center(999999999) }}", "No filter named"),
        ("{{ titles|map('center', 999999999)|first }}", "No filter named"),
        ("{% for a in titles recursive %}{{ loop(titles) }}{% endfor %}", "Only values"),
        ("{% macro m() %}{% endmacro %}", "Only values"),
        ("{% set a = title %}", "Only values"),
    ],
    ids=lambda each: each[:30],
)
def test_a_call_template_cannot_multiply_its_work(template, said):
    with pytest.raises(RenderError, match=said):
        call_templates.render(Edition.of(DISPLAYS), WORDY, template)


def test_a_call_templates_filters_and_loops_give_what_jinja_documents():
    template = "{% for s in sections if s.variables|first == 'SEX' %}{{ loop.index }} {% endfor %}"
    template += "{% for s in sections %}{{ loop.index }}.{{ loop.length }}"
    template += "{{ s.variables|map('lower')|join }}{{ ' ' if not loop.last else '' }}{% endfor %}"
    template += "-{{ sections|map(attribute='variables')|map('last')|join('_') }}"
    template += (
        "-{{ sections|join(' ', attribute='variables.0')|length }}-{{ no|default('d')|upper }}"
    )
    code = call_templates.render(Edition.of(DISPLAYS), DISPLAYS.displays[1], template)
    assert code.splitlines()[-1] == (
        "1 1.5age 2.5sex 3.5race 4.5weightbl 5.5bmibl-AGE_SEX_RACE_WEIGHTBL_BMIBL-27-D"
    )


def display(tmp_path, sections):
    frame = pl.DataFrame({"USUBJID": [f"S{n}" for n in range(30_000)], "ITTFL": "Y", "AGE": 1})
    frame = frame.with_columns(TRT01P=pl.lit("A"), SITEID=pl.col("USUBJID"))
    frame.write_csv(tmp_path / "adsl.csv")
    shell = DISPLAYS.displays[1].replace(sections=sections, columns="Each value")
    types = [{"name": "ADSL", "texts": "USUBJID ITTFL TRT01P SITEID", "numbers": "AGE"}]
    spec = DISPLAYS.replace(displays=[shell], sources=types)
    return display_outputs.results(spec, [shell], Sources.in_folders([tmp_path]))


def test_a_display_is_refused_before_its_rows_are_made(tmp_path):
    with pytest.raises(ReadError, match=r"limit of 20,000 rows. Narrow it by a condition"):
        display(tmp_path, [{"show": "Incidence", "variables": ["SITEID"]}])


def test_a_model_is_refused_before_its_factors_are_written_out(tmp_path):
    with pytest.raises(ReadError, match="the model of AGE has 900,030,000 cells"):
        display(tmp_path, [{"show": "Treatment difference", "variables": ["AGE", "SITEID"]}])


def test_mock_ups_have_the_limits_of_displays(monkeypatch):
    monkeypatch.setattr(limits, "DISPLAY_CELLS", 100)
    shell = DISPLAYS.displays[1]
    with pytest.raises(RenderError, match=r"With the displays before it, there are .* cells"):
        display_outputs.without_data(Edition.of(DISPLAYS), "rtf", [shell] * 9, {})
    monkeypatch.setattr(limits, "DISPLAY_CELLS", 10)
    assert "has no preview yet. It would have" in preview.as_html(DISPLAYS, [shell])


def test_formulas_that_are_too_long_together_are_not_compiled():
    rows = [Derivation(id=f"d{n}", formula=f"max({n}{', A' * 1_300})") for n in range(130)]
    (finding,) = check_formulas(Document(derivations=rows))
    assert finding.severity == "error"
    assert "together, which is more than the limit of 500,000" in finding.message
