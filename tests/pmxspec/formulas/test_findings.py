"""What is wrong with a formula, and where."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmxspec import validation
from pmxspec.derivations.explain import Explanation
from pmxspec.derivations.plan import Plan
from pmxspec.formulas import library, mathml, units
from pmxspec.formulas.functions import BUILTINS
from tests.fixtures.programs import evaluated
from tests.pmxspec.formulas.building import RACES, SEXES, codelist, document, problems

REFUSED = {
    "X +": "Character 3: The formula ends too early: a value must follow.",
    "(X + 1": "a closing bracket must follow",
    "if X > 1\n 2": "Line 2, character 2: “2” does not fit here. An operator or “then”",
    "1 + if X > 1 then 2": "Put “if … then …” in brackets.",
    "The last weight": "Character 5: “last” does not fit here.",
    "X > 1 & Y > 1": "Character 7: Write “and”",
    '"open': "no closing quote",
    "__import__('os').system('x')": "A name has no full stop.",
    "X + AEG1 + WTT": "Character 5: AEG1 is not a variable of the dataset.",
    "WTT": "Is WT meant?",
    "bmii()": "There is no function bmii. Is bmi meant?",
    "X + S": "Character 5: S is text, but a number is needed here.",
    "S": "S is text, but a number is needed here.",
    "X > 1": "This is a condition.",
    "if X then 1": "X is a number, but a condition is needed here.",
    'if X > 1 then 1 else "a"': "Character 22:",
    "if X = missing then 1": "Write “… is missing”.",
    'if S = "" then 1': "Write “… is missing”.",
    'if contains(S, " ") then 1': "cannot be empty or end in a blank",
    "if S < T then 1": "Text has no order.",
    "if 1 < X > 2 then 1": "must run one way",
    "(1,5) * X": "Decimals take a point",
    "1e999": "too large",
    "round(X, 2)": "“step: 2” or “decimals: 2”",
    "round(X, step: Y)": "must be written out",
    "signif(X, 0)": "from 1 to 12",
    "abs()": "abs needs x",
    "abs(X, Y)": "abs takes only x.",
    "min(X)": "two or more",
    "bmi(weight: WT, weight: WT)": "given twice",
    "cut(X, from: (2, 1))": "must rise",
    "cut(X, from: (1, 2), into: (1, 2))": "make 3 categories",
    'date("2024-02-30")': "not a whole ISO 8601 date",
    "encode(S)": "no codelist",
    "x where x = 1": "The name x is taken.",
    "R + 1": "Character 1: This goes in a circle: R needs R.",
    "bmi(HT, WT)": "HT means height, not weight.",
    "bmi(weight: X)": "weight must be in kg, and the unit of X is not known.",
    "bmi(weight: WT * 2.2)": "the unit of “WT * 2.2” is not known",
    "bmi(weight: 70)": "the unit of “70” is not known",
    "bmi(weight: X [mL])": "is in mL, which is not converted to kg.",
    "renal_category(schwartz())": "schwartz means egfr, not clearance.",
    "renal_category()": "No variable has that meaning",
    "if WT > 150 [lb] then 1": "WT is in kg, but “150 [lb]” is in lb.",
    "cockcroft_gault(sex: X)": "must be a variable with a codelist",
    'cockcroft_gault(sex: "female")': "must be a variable with a codelist",
    "mdrd(black: SEXN)": "SEXN means sex, not race.",
    "X" + " " * 4000: "This has 4,001 characters; the limit is 4,000.",
    "(" * 1000 + "X" + ")" * 1000: "nested more than 50 deep",
    "-" * 3000 + "X": "nested more than 50 deep",
    "case " * 14 + "X" + " when 1 then 1 when 2 then 2 end" * 14: "more than 5,000 operations",
}


@pytest.mark.parametrize("formula", REFUSED, ids=lambda formula: formula[:30])
def test_a_fault_is_named_with_its_place(formula):
    (message,) = problems(formula)
    assert REFUSED[formula] in message


def test_a_fault_is_a_finding_that_blocks_and_a_doubt_one_that_does_not():
    spec = document({"A": "X +", "B": 'if SEX = "Male" then 1'})
    assert [(f.severity, f.path) for f in validation.check(spec) if f.rule == "formula"] == [
        ("error", "derivations.A.formula"),
        ("warning", "derivations.B.formula"),
    ]


def test_formulas_come_after_what_they_need():
    plan = Plan(document({"D": "B + A", "A": "X", "B": "E", "E": "A", "F": "1"}))
    assert list(plan.computations) == ["A", "E", "B", "D", "F"]


def test_a_long_chain_is_ordered():
    formulas = {f"V{n}": f"V{n + 1}" for n in range(1500)} | {"V1500": "X"}
    assert next(iter(Plan(document(formulas)).computations)) == "V1500"


def test_each_formula_of_a_cycle_is_told():
    plan = Plan(document({"A": "X + B", "B": "D", "D": "2 * A", "E": "X"}))
    assert {problem.path: problem.message for problem in plan.problems} == {
        "derivations.A.formula": "Character 5: This goes in a circle: A needs B needs D needs A.",
        "derivations.B.formula": "Character 1: This goes in a circle: B needs D needs A needs B.",
        "derivations.D.formula": "Character 5: This goes in a circle: D needs A needs B needs D.",
    }
    assert list(plan.computations) == ["E"]


def test_a_cycle_through_the_flags_is_found():
    spec = document({"A": "FLGREAS"}, FLGREAS={}).replace(
        flags=[{"id": "f", "number": 1, "comment": "x", "condition": "A > 1"}]
    )
    assert {p.path for p in Plan(spec).errors} == {"flags.f.condition", "derivations.A.formula"}


def test_two_variables_of_one_meaning_must_be_chosen_between():
    (message,) = problems("bmi()", WT2={"unit": "kg", "meaning": "weight"})
    assert "WT and WT2 all have that meaning, so name one: bmi(weight: WT)." in message


def test_a_conversion_is_made_and_shown():
    spec = document({"R": "schwartz()"}, HT={"unit": "m"}, CR={"unit": "µmol/L"})
    assert evaluated(spec, [{"HT": 1.74, "CR": 88.42}])[0]["R"] == pytest.approx(71.862)
    assert Explanation(spec).of_variable("R").splitlines()[-3:] == [
        "CR is converted from µmol/L to mg/dL: ÷ 88.42.",
        "HT is taken for height, by its meaning.",
        "HT is converted from m to cm: × 100.",
    ]


def test_a_result_is_converted_to_its_variable_in_every_branch():
    spec = document({"R": "if X > 0 then cockcroft_gault() else 1"}, R={"unit": "L/h"})
    record = {"X": 1, "SEX": "M", "AGE": 55, "WT": 90, "CR": 1.09}
    assert evaluated(spec, [record])[0]["R"] == pytest.approx(97.477 * 60 / 1000, rel=1e-5)
    assert "not converted to mL/min." in problems("schwartz()", R={"unit": "mL/min"})[0]


@pytest.mark.parametrize(
    ("source", "target", "meaning", "expected"),
    [
        ("μmol/l", "mg/dL", "creatinine", [("/", 88.42)]),
        ("uM", "mg/dL", "bilirubin_uln", [("/", 17.1)]),
        ("mg/dL", "umol/L", "creatinine", [("*", 88.42)]),
        ("umol/L", "mg/dL", "", None),
        ("lbs", "kg", "", [("*", 0.45359237)]),
        ("days", "YEARS", "", [("/", 365.25)]),
        ("ng/mL", "ug/L", "", []),
        ("kg/m²", "kg/m^2", "", []),
        ("mM", "cm", "", None),
        ("mL/min/1.73 m2", "mL/min", "", None),
    ],
)
def test_units(source, target, meaning, expected):
    assert units.conversion(source, target, meaning) == expected


@pytest.mark.parametrize(
    ("terms", "black"),
    [
        ([("", 1, "White"), ("", 2, "Black or African American"), ("", 3, "Asian")], 2),
        ([("", 1, "White"), ("", 2, "Asian"), ("", 3, "Black/African American")], 3),
        ([("NON-BLACK", 2), ("BLACK", 1), ("OTHER", 3)], 1),
    ],
)
def test_the_race_factor_follows_the_codelist_and_not_a_code(terms, black):
    spec = document({"R": "ckd_epi_2009()"}, [SEXES, codelist("race", *terms)])
    rows = evaluated(spec, [{"RACEN": n, "SEX": "M", "AGE": 24, "CR": 1} for n in (1, 2, 3)])
    assert [round(row["R"], 3) for row in rows] == [
        121.552 if n == black else 104.877 for n in (1, 2, 3)
    ]


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ([SEXES, codelist("race", ("WHITE", 1), ("NON-WHITE", 2))], "no term that means Black"),
        ([SEXES, codelist("race", ("BLACK", 1), ("BLACK OR ASIAN", 2))], "leaves it open"),
        (
            [SEXES, codelist("race", ("BLACK", 4), ("OTHER", 4))],
            "more than one answer for the code 4",
        ),
        ([codelist("sex", ("A", 1), ("B", 2)), RACES], "no term that means Male or Female"),
        ([codelist("sex", ("M", 1, "Female")), RACES], "contradicts itself"),
    ],
)
def test_an_unclear_codelist_is_refused(lists, message):
    assert message in problems("mdrd()", codelists=lists)[0]


def test_an_unknown_sex_is_not_taken_for_either():
    sexes = codelist("sex", ("F", 1), ("M", 2, "Missing"), ("U", 3))
    spec = document({"R": "ibw_devine()"}, [sexes, RACES])
    rows = evaluated(spec, [{"HT": 152.4, "SEX": code} for code in "FMU"])
    assert [row["R"] for row in rows] == [pytest.approx(45.5), None, None]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("(X + 1) * -Y ^ 2", "(X + 1) × −Y^2."),
        (
            "if X >= 1 and SEX in ('M', 'F') or Y is missing "
            "then round(X / 2, 0.1) else k where k = 2",
            "If (X is at least 1 and SEX is “M” or “F”) or Y is missing, (X / 2) rounded to a "
            "multiple of 0.1.\nOtherwise k.\nHere k is 2.",
        ),
        ("1 + lowest(X, per: (S, T))", "1 + (the lowest X, for the same S and T)."),
        ("bmi(WT, HT)", "Body mass index with weight = WT, height = HT."),
    ],
)
def test_in_words(formula, words):
    assert Explanation(document({"R": formula})).of_variable("R") == words


def test_typeset_text_stays_text():
    assert mathml.typeset('sqrt(a) / "<b>"') == (
        '<math display="block"><mfrac><msqrt><mi>a</mi></msqrt>'
        "<mtext>“&lt;b&gt;”</mtext></mfrac></math>"
    )


PIECES = [*"XYS(),+-/^<=:", *"if then else case when end in is not missing and where k 0 2".split()]
PIECES += ['"a"', "[kg]", "per:", "from:", "SEX", *(f"{name}(" for name in (*BUILTINS, "bmi"))]
CALLS = st.builds(
    "{}({})".format,
    st.sampled_from([*BUILTINS, *library.builtin()]),
    st.lists(
        st.sampled_from(["X", "S", "SEX", "2", "missing", "X > 1", "(1, 2)", '""']), max_size=4
    ).map(", ".join),
)


@given(
    st.lists(
        st.lists(st.sampled_from(PIECES), min_size=1, max_size=7).map(" ".join) | CALLS, min_size=40
    )
)
def test_any_text_gives_a_finding_or_a_formula_that_runs_and_reads(texts):
    spec = document({f"R{n}{'C' * (n % 2)}": text for n, text in enumerate(texts)})
    explanation = Explanation(spec)
    plan, record = explanation.plan, {"X": 1.0, "S": "a"}
    plan.run([record])
    assert len(plan.computations) + len(plan.errors) == len(texts)
    for name, computation in plan.computations.items():
        assert name in record
        assert explanation.of_variable(name)
        assert all(map(mathml.typeset, computation.formulas.values()))


def test_a_copy_into_a_unit_that_cannot_be_reached_is_a_warning():
    (problem,) = Plan(document({"R": "CR"}, R={"unit": "kg"})).problems
    assert problem.severity == "warning"
