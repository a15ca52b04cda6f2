"""Writes PmWebSpec's eSub CSV, from which companies' own tools make a definition file."""

from pmxspec.derivations.explain import Explanation
from pmxspec.document import Edition, Variable, spreadsheet
from pmxspec.document.variables import list_codes
from pmxspec.writers.pmwebspec_lines import file, one_line, quoted, unquoted
from pmxspec.writers.stamp import labelled, stamp

CODES_CHARACTERS = 200


def render(edition: Edition) -> bytes:
    document = edition.document
    codes, methods = document.codes(), Explanation(document).methods()
    facts = labelled(stamp(edition))
    return file(
        [
            "Variable,Label,Comment,Codes",
            unquoted("*", "Written by pmxspec"),
            unquoted("*", "; ".join(facts)),
            unquoted("DSLABEL", document.general.dataset_label),
            *(
                _row(
                    v,
                    document.label_of(v),
                    list_codes(codes[v.id]),
                    methods.get(v.name.upper(), ""),
                )
                for v in document.variables
            ),
        ]
    )


def _row(variable: Variable, label: str, codes: str, method: str) -> str:
    fits = len(spreadsheet.cell(codes)) <= CODES_CHARACTERS
    facts = labelled(
        {
            "Unit": "" if variable.unit in label else variable.unit,
            "Derivation": method,
            "Codes": "" if fits else codes,
        }
    )
    comment = one_line("\n".join([variable.comment, variable.notes, *facts]))
    return quoted(variable.name, label, comment, codes if fits else "", always=True)
