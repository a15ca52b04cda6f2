from datetime import date

import pytest

from pmxspec import validation
from pmxspec.document import Codelist, Derivation, Flag, Library, Term
from tests.documents import changed, complete, with_variable


def found(document):
    return [(f.severity, f.rule, f.path) for f in validation.check(document)]


def general(**fields):
    return complete(general=complete().general.replace(**fields))


def coded(*terms, **fields):
    codelists = [*complete().codelists, Codelist(id="c", name="C", terms=terms)]
    return with_variable(complete(codelists=codelists), codelist="c", **fields)


@pytest.mark.parametrize(
    "document",
    [
        general(delivery_date=date(1999, 1, 1), sort_keys=["usubjid"]),
        with_variable(name="ABCDEFG8", label="x" * 36, unit="kg"),
        with_variable(predecessor='SDTM.SUPPDM.QVAL where QNAM="X"', display_format="8.2"),
        coded(
            Term(text="A", number="4", decode="Other"), Term(text="B", number="4", decode="Other")
        ),
    ],
)
def test_what_is_allowed(document):
    assert found(document) == []


@pytest.mark.parametrize(
    ("fields", "severity", "rule"),
    [
        ({"name": ""}, "error", "mandatory"),
        ({"name": "ABCDEFGH9"}, "error", "name-length"),
        ({"name": "1X"}, "error", "name-start"),
        ({"name": "AÄ"}, "error", "name-characters"),
        ({"name": "A_B"}, "warning", "name-underscore"),
        ({"name": "Ab"}, "error", "name-case"),
        ({"label": "x" * 37, "unit": "kg"}, "error", "label-length"),
        ({"label": "Dose µ"}, "warning", "label-ascii"),
        ({"label": "Crohn's"}, "warning", "label-unpaired"),
        ({"label": "(a]"}, "warning", "label-unpaired"),
        ({"missing": "NA"}, "error", "missing-code"),
        ({"rounding": "1", "type": "Char"}, "error", "rounding-text"),
        ({"missing": "none", "type": "Char", "length": 3}, "error", "value-length"),
        ({"length": 201}, "error", "length"),
        ({"data_type": "text"}, "error", "data-type"),
        ({"display_format": "$8."}, "error", "display-format"),
        ({"predecessor": "NOSUCH"}, "error", "predecessor"),
        ({"predecessor": "RAW.DM.ARM"}, "error", "predecessor"),
        ({"codelist": "nosuch"}, "error", "codelist"),
    ],
)
def test_rules_of_a_variable(fields, severity, rule):
    assert found(with_variable(**fields)) == [(severity, rule, f"variables.x.{next(iter(fields))}")]


@pytest.mark.parametrize(
    ("document", "rule", "path"),
    [
        (general(title=" "), "mandatory", "general.title"),
        (general(sort_keys=["NOSUCH"]), "sort-key", "general.sort_keys"),
        (general(dataset_name="toolongname"), "name-length", "general.dataset_name"),
        (complete(info=complete().info.replace(version=2)), "mandatory", "info.change_note"),
        (with_variable(name="wt"), "name-repeated", "variables.x.name"),
        (with_variable(label="Sex"), "label-repeated", "variables.x.label"),
        (with_variable(twin="GONE"), "twin", "variables.x.name"),
        (with_variable(label="µ" * 21), "label-length", "variables.x.label"),
        (complete(flags=[Flag(id="a", number=0)]), "flag-zero", "flags.a.number"),
        (
            complete(flags=[Flag(id="a", number=1), Flag(number=1)]),
            "flag-repeated",
            "flags.a.number",
        ),
        (complete(libraries=[Library(id="a", name="a b")]), "library-name", "libraries.a.name"),
        (
            complete(derivations=[Derivation(id="a", variable="GONE")]),
            "derived-variable",
            "derivations.a.variable",
        ),
        (coded(Term(id="a", number="one")), "term-number", "codelists.c.terms.a.number"),
        (coded(Term(id="a", number="1"), type="Char"), "term-blank", "codelists.c.terms.a.text"),
        (
            coded(Term(number="1", decode="A"), Term(id="a", number="1.0", decode="B")),
            "term-repeated",
            "codelists.c.terms.a.number",
        ),
    ],
)
def test_rules_across_the_document(document, rule, path):
    assert (rule, path) in [finding[1:] for finding in found(document)]


def test_a_finding_points_at_the_character():
    [finding] = validation.check(with_variable(label="Age ≥ 65"))
    assert finding.message.startswith("Character 5 of “Age ≥ 65”, “≥”,")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"minimum": "1", "maximum": "1.0"}, None),
        ({"maximum": "1,5"}, "“1,5” is not a number."),
        ({"minimum": "10", "maximum": "9"}, "10 is above the highest, 9."),
        ({"minimum": "1", "type": "Char"}, "Only numbers have a range. Text takes a codelist."),
    ],
)
def test_a_range(fields, message):
    found = [finding.message for finding in validation.check(with_variable(**fields))]
    assert found == ([message] if message else [])


def test_a_time_in_text_is_a_doubtful_sort_key():
    document = changed(with_variable(name="TIME", type="Char"), general__sort_keys=("TIME",))
    assert [finding.rule for finding in validation.check(document)] == ["sort-key-text"]
