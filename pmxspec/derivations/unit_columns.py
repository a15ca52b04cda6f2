"""Finds the column that holds the unit of another, by CDISC's naming conventions."""

import re
from collections.abc import Mapping

from pmxspec.document import Variable

_CONVENTIONS = {
    r"(\w\w)(STRESN|STRESC|LLOQ|ULOQ|STNRLO|STNRHI)": r"\1STRESU",
    r"(\w\w)(ORRES|ORNRLO|ORNRHI)": r"\1ORRESU",
    r"(\w\w)(DOSE|DOSTOT)": r"\1DOSU",
    r"(A?AGE)": r"\1U",
    r"AVAL|BASE|CHG|DV|ALLOQ|AULOQ": "AVALU",
    r"DOSEA|DOSEP": "DOSEU",
    r"[AN][FP]RLT": "RLTU",
}
LIMITS = ("ALLOQ", "AULOQ")


def unit_column(name: str) -> str:
    """PCSTRESU for PCSTRESN. Empty if the conventions give the column none."""
    for pattern, column in _CONVENTIONS.items():
        if match := re.fullmatch(pattern, name):
            return match.expand(column)
    return ""


def unit_of(name: str, variables: Mapping[str, Variable]) -> str:
    """The variable's own unit. The limits of quantification share that of DV or AVAL."""
    if name not in variables:
        return ""
    shared = ("DV", "AVAL") if name in LIMITS else ()
    return next(
        (variables[n].unit for n in (name, *shared) if n in variables and variables[n].unit), ""
    )
