"""Small documents for tests of formulas."""

from pmxspec.derivations.plan import Plan
from pmxspec.document import Codelist, Derivation, Document, General, Term, Variable
from pmxspec.formulas import library


def codelist(name, *terms):
    """A term is (text, number, meaning)."""
    fields = ("text", "number", "decode")
    rows = [Term(**dict(zip(fields, map(str, term), strict=False))) for term in terms]
    return Codelist(id=name, name=name, terms=rows)


# Neither has the codes of the built-in template, so that no fixed code can pass.
SEXES = codelist("sex", ("F", 0, "Female"), ("M", 1, "Male"), ("U", 9, "Unknown"))
RACES = codelist("race", ("ASIAN", 2), ("BLACK OR AFRICAN AMERICAN", 3), ("WHITE", 5))
VARIABLES = {
    "X": {},
    "Y": {},
    "S": {"type": "Char"},
    "T": {"type": "Char"},
    "WT": {"unit": "kg", "meaning": "weight"},
    "HT": {"unit": "cm", "meaning": "height"},
    "AGE": {"unit": "year", "meaning": "age"},
    "CR": {"unit": "mg/dL", "meaning": "creatinine"},
    "SEX": {"type": "Char", "codelist": "sex", "meaning": "sex"},
    "SEXN": {"codelist": "sex", "meaning": "sex"},
    "RACEN": {"codelist": "race", "meaning": "race"},
}


def document(formulas, codelists=(SEXES, RACES), sort_keys=(), **variables):
    """`formulas` by their variable, which is a number unless its name ends in C."""
    fields = {name: {"type": "Char" if name.endswith("C") else "Num"} for name in formulas}
    fields = {**VARIABLES, **fields}
    fields |= {name: {**fields.get(name, {}), **given} for name, given in variables.items()}
    made = Document(
        general=General(dataset_name="out", sort_keys=sort_keys),
        variables=[
            Variable(id=name, name=name, label=name, must_exist=False, **given)
            for name, given in fields.items()
        ],
        codelists=codelists,
        derivations=[Derivation(id=k, variable=k, formula=text) for k, text in formulas.items()],
    )
    return library.pinned(made, library.builtin)


def problems(formula, name="R", **options):
    return [problem.message for problem in Plan(document({name: formula}, **options)).problems]
