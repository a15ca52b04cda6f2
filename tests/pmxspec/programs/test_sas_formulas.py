"""Formulas in SAS, without SAS: parsed by an outside grammar, and run in saslite."""

import re
import warnings
from functools import cache

import pandas as pd
import pytest
import tree_sitter_sas
from hypothesis import HealthCheck, Phase, given, settings
from saslite import SasInterpreter
from tree_sitter import Language, Parser

from pmxspec.derivations.plan import Plan
from pmxspec.document import Edition
from pmxspec.programs.program import Program
from pmxspec.programs.sas import steps
from tests.pmxspec.formulas import cases, strategies
from tests.pmxspec.formulas.building import document
from tests.pmxspec.formulas.test_back_ends import assert_reference_values, flag_case, reference_case
from tests.pmxspec.programs.test_sas import assert_in_order, lex, program

# These formulas are only parsed. saslite has no ?? in INPUT, no K functions and no doubled quote;
# it does not fuzz FLOOR, and sorts a missing number last.
BEYOND_SASLITE = r"iso|date|between|number|length|substring|concat|floor\(X \*|by:"

saslite = cache(SasInterpreter)  # Making one takes longer than most programs.


def in_saslite(spec, records):
    frame = pd.DataFrame(records).assign(tmp_record=range(len(records)))
    for variable in spec.variables:
        if variable.name in frame:
            column = frame[variable.name]
            frame[variable.name] = (
                column.fillna("") if variable.type == "Char" else column.astype(float)
            )
    sas = saslite()
    with warnings.catch_warnings(action="ignore"):
        sas.create_dataset("_derived_", frame)
        result = sas.execute(steps.formulas(Program(Edition.of(spec))))
        assert result.success, result.error or [step.error for step in result.steps]
        rows = sas.get_dataset("WORK", "_DERIVED_").rename(columns=str.upper).to_dict("records")
    return [{name: _read(value) for name, value in row.items()} for row in rows]


def _read(value):
    return None if pd.isna(value) else (value.rstrip() or None) if isinstance(value, str) else value


EXAMPLES = [
    pytest.param(records, text, results, id=text)
    for records, formulas in cases.ALL.values()
    for text, results in formulas.items()
    if not re.search(BEYOND_SASLITE, text)
]


@pytest.mark.parametrize(("records", "text", "results"), EXAMPLES)
def test_what_saslite_can_run(records, text, results):
    named = cases.named({text: results})
    (name,) = named
    assert [row.get(name) for row in in_saslite(document(named), records)] == cases.near(results)


def test_the_reference_values_in_saslite():
    spec, records, results = reference_case()
    assert_reference_values(in_saslite(spec, records), results)


def test_the_standard_flags_in_saslite():
    rows = in_saslite(*flag_case())
    assert [row["FLGREAS"] for row in rows] == [row["OCC"] for row in rows]


def parses(spec):
    code = program(spec)
    statements = lex(code).code
    assert statements.count("(") == statements.count(")")
    assert len(re.findall(r"\bdo\b", statements)) == len(re.findall(r"\bend;", statements))
    return not Parser(Language(tree_sitter_sas.language())).parse(code.encode()).root_node.has_error


@pytest.mark.parametrize("group", cases.ALL)
def test_an_outside_grammar_parses_every_operation(group):
    assert parses(document(cases.named(cases.ALL[group][1])))


@settings(max_examples=5, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(strategies.formulas(20))
def test_it_parses_generated_formulas_too(formulas):
    faulty = {problem.path.split(".")[1] for problem in Plan(document(formulas)).errors}
    assert parses(document({name: text for name, text in formulas.items() if name not in faulty}))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        pytest.param(
            "if X < 18 then 1 else 0",
            ["if missing(X) then call missing(R);", "else if X < 18 - 1.8e-11 then R = 1;"],
            id="a missing number is smaller than every number",
        ),
        pytest.param(
            "min(X, Y)",
            ["call missing(R); if not missing(X) and not missing(Y) then R = min(X, Y);"],
            id="min and max skip a missing number",
        ),
        pytest.param(
            "if X > 1.5 * Y then 1 else 0",
            ["X > tmp_part + 1e-12 * max(abs(X), abs(tmp_part))"],
            id="1.8 is not above 1.5 * 1.2",
        ),
        pytest.param("round(X, decimals: 2)", ["R = round(X, 0.01);"], id="round takes a step"),
        pytest.param(
            "signif(X, 3)",
            ["if missing(X) or X = 0 then R = X;", "else R = round(X, 10 ** (floor(log10(abs(X"],
            id="no logarithm of 0",
        ),
        pytest.param("(-X) ^ 2 - -1", ["R = (-X) ** 2 - (-1);"], id="signs bind as written"),
        pytest.param(
            "log(X / Y)", ["if Y ne 0 then if X / Y > 0 then R = log(X / Y);"], id="a clean log"
        ),
    ],
)
def test_the_traps(formula, expected):
    assert_in_order(document({"R": formula}), *expected)


def test_negative_zero_is_zero():
    assert_in_order(document({"R": "if X > 0 then -0.0 else 0 * -1"}), "then R = 0;")


def test_a_missing_value_code_is_taken_out_first_and_put_in_last():
    assert_in_order(
        document({"R": "X * 2"}, X={"missing": "-99"}, R={"missing": "-99", "rounding": "1"}),
        "if X = -99 then call missing(X);",
        "R = X * 2;",
        "R = round(R, 1);",
        "if missing(X) then X = -99;",
        "if missing(R) then R = -99;",
    )


def test_a_text_gets_room_before_its_first_value_and_is_checked_after():
    assert_in_order(
        document({"RC": 'if X > 0 then "a" else "longer"'}, RC={"length": 3}),
        "'X Num optional';",
        "length RC $1000; set work._derived_;",
        "if lengthn(RC) > 3 then do;",
        "proc copy in=&library out=xptfile",
    )
