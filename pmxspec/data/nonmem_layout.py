"""Defines how a dataset is laid out for NONMEM.

The control records, the file that pmxspec writes and the one that the generated programs write all
follow this. The labels and limits are those of NONMEM 7's help for $INPUT, $DATA and $SIZES.
"""

import re
from collections.abc import Iterator
from functools import cached_property

from pmxspec.document import Document, Variable
from pmxspec.document.constraints import NUMBER
from pmxspec.writers import dataset

NOT_IN_TEXT = "[^A-Za-z0-9.:+-]"
"""Each such character is written as `_`, since NM-TRAN splits a text at a blank or a comma."""
DATE_ORDERS = {
    "DATE": ("month", "day", "year"),
    "DAT1": ("day", "month", "year"),
    "DAT2": ("year", "month", "day"),
    "DAT3": ("year", "day", "month"),
}
"""The label of the date says in which order its parts are."""
DATES = tuple(DATE_ORDERS)
AS_A_DATE = "specify it as Num with the display format DATE9."
ANALYSIS_DATE = "ADT"
"""ADaM's date of a record, which is the day of a clock time if none of `DATES` is there."""
ID_DIGITS = 14
FLAGS = {"EXCLF": "Y", "EXCLFL": "Y", "FLAG": "Y", "C": "C"}
"""The columns that exclude a record, each with the mark that $DATA looks for if it is text."""
NO_MARK = ("0", "N", "NO", "FALSE", ".", "NA")
"""The texts, in upper case, with which a flag keeps its record."""
CANDIDATES = {
    "ID": ("ID", "USUBJIDN", "SUBJIDN"),
    "TIME": ("TIME", "AFRLT", "NFRLT"),
    "DV": ("DV", "AVAL"),
}
"""The first of these that is a number gets the label."""

_EVENT_ITEMS = ("MDV", "EVID", "AMT", "RATE", "SS", "II", "ADDL", "CMT", "PCMT")
_ITEMS = (*CANDIDATES, *_EVENT_ITEMS)
"""Nobody gives a column one of these names without meaning NONMEM's data item."""
_TAKEN = {
    "is a data item that NONMEM acts on": re.compile(
        r"L[12]|CONT|CALL|(RAW|MRG|RPT|REPL)_|XVID[1-5]"
    ),
    "would change how TIME is read": re.compile("|".join(DATES)),
    "would drop the column": re.compile(r"DROP|SKIP"),
    "is the name of a PK parameter": re.compile(
        r"CL|V[1-4M]?|VSS|Q[2-4]?|K[AM]?|K[0-9]{2}|K[0-9]+T[0-9]+|ALPHA|BETA|GAMMA|AOB"
        r"|(S|F|R|D|ALAG)[0-9]{1,2}|SC|FO|[TX]SCALE"
    ),
    "is a variable that NONMEM defines": re.compile(
        r"(THETA|ETA|EPS|ERR)[0-9]*|MU_[0-9]+|[AFTY]|DADT|PRED|W?RES|NEWIND|ICALL|MIXNUM|MIXEST"
        r"|OMEGA|SIGMA|MIXP|NEWL2|N[ID]REC|[IN]REP|MTIME|MNEXT|MPAST|MNOW|MTDIFF|DOSTIM|DOSREC"
        r"|TSTATE|TEMPLT|A_0|A_0FLG|I_SS|F_FLAG"
    ),
    "is a function in NM-TRAN": re.compile(
        r"LOG|LOG10|EXP|SQRT|ABS|INT|MIN|MAX|MOD|A?(SIN|COS|TAN)|PHI|GAMLN"
    ),
}
_VALUES = {
    "EVID": range(5),
    "MDV": (0, 1, 100, 101),
    "SS": range(4),
    "RATE": (-2, -1),
    "CMT": range(31),
    **dict.fromkeys(FLAGS, (1,)),
}
"""A missing-value code that is among these is a default, as when a missing MDV is to be 1."""


class Layout:
    """The layout of one specification's NONMEM file: its $INPUT labels and $DATA conditions."""

    def __init__(self, document: Document) -> None:
        self.columns = dataset.columns(document)
        self.moments = {
            name: kind
            for name, variable in self.columns.items()
            if variable.type == "Num" and (kind := dataset.moment(variable))
        }
        """The numbers that are dates or times, which are written in ISO 8601."""
        self.numbers = [
            name
            for name, variable in self.columns.items()
            if variable.type == "Num" and name not in self.moments
        ]
        self.roles = {
            label: name
            for label, names in CANDIDATES.items()
            if (name := next((each for each in names if each in self.numbers), ""))
        }
        """The columns that are ID, TIME and DV, and DATE if that is read with a clock time."""
        if "TIME" not in self.roles and _is_clock(self.columns.get("TIME")):
            self.roles["TIME"] = "TIME"
            for name in (*DATES, ANALYSIS_DATE):
                if name in self.columns and self.moments.get(name, "date") == "date":
                    self.roles.setdefault("DATE", name)
        self.worded = [n for n in _EVENT_ITEMS if n in self.columns and n not in self.numbers]
        """The data items that are not specified as plain numbers, which $INPUT keeps too."""

    @property
    def needed(self) -> list[str]:
        """The columns without which a record has no place. NM-TRAN would read 0 for them."""
        return [name for label, name in self.roles.items() if label != "DV"]

    @cached_property
    def codes(self) -> dict[str, str | float]:
        """The missing-value codes that NONMEM would act on, and that are written as `.` instead."""
        acted_on = (*self.roles.values(), *self.moments, *_ITEMS, *FLAGS, "FLGREAS", "DVID")
        found: dict[str, str | float] = {}
        for name, variable in self.columns.items():
            code = variable.missing
            if variable.type == "Char":
                is_read = name in self.needed or name in self.worded
                found |= {name: code} if code and is_read and not is_default(name, code) else {}
            elif name in acted_on and NUMBER.fullmatch(code) and float(code):
                found |= {} if is_default(name, code) else {name: float(code)}
        return found

    @property
    def ignored(self) -> list[str]:
        """The conditions of $DATA. There are at most 8, and NM-TRAN takes 100."""
        found = []
        for name, mark in FLAGS.items():
            if name in self.numbers:
                found += [f"{name}.GT.0", f"{name}.LT.0"]
            elif name in self.columns:
                found.append(f"{name}.EQ.{mark}")
        return found

    @property
    def marks(self) -> dict[str, list[str]]:
        """For each flag that is text, the values that $DATA gets right. It would miss any other."""
        kept = [spelt for text in NO_MARK for spelt in (text, text.title(), text.lower())]
        return {
            name: list(dict.fromkeys(filter(None, [mark, *kept, self.columns[name].missing])))
            for name, mark in FLAGS.items()
            if name in self.columns and self.columns[name].type == "Char"
        }

    @property
    def date_label(self) -> str:
        """What is specified as a date is written in ISO 8601, so its year comes first."""
        name = self.roles["DATE"]
        return "DAT2" if name == ANALYSIS_DATE or dataset.moment(self.columns[name]) else name

    def item(self, name: str) -> str:
        """How $INPUT lists a column."""
        label = next((label for label, each in self.roles.items() if each == name), name)
        if name == self.roles.get("DATE"):
            return f"{self.date_label}=DROP"
        if label != name:
            return label if label == "ID" else f"{label}={name}"  # pharmpy takes no synonym of ID.
        if name in (*self.numbers, *self.worded, *self.roles.values()):
            return self._renamed.get(name, name)
        # NM-TRAN gives some labels a meaning even when they are dropped.
        reserved = name in _ITEMS or _why_taken(name) or not is_label(name)
        return "DROP" if reserved else f"{name}=DROP"

    def warnings(self) -> Iterator[str]:
        """What the user has to know or to do before NONMEM runs."""
        for label, names in CANDIDATES.items():
            if label not in self.roles:
                yield f"NONMEM needs {label}, and none of {', '.join(names)} is a numeric column."
            elif label in self.columns and (name := self.roles[label]) != label:
                yield f"{label} is dropped, since it is no plain number. {name} takes its label."
        for name in self.worded:
            held = "numbers or clock times" if name == "II" else "numbers"
            yield f"{name} is not specified as a plain number. NONMEM reads it, and needs {held}."
        if self.roles.get("TIME") == "TIME":
            yield from self._of_days()
        for name, label in self._renamed.items():
            yield f"{name} is labelled {label} in $INPUT, because {name} {_why_taken(name)}."

    def _of_days(self) -> Iterator[str]:
        date = self.roles.get("DATE")
        if date == ANALYSIS_DATE:
            yield f"{date} is labelled DAT2 in $INPUT, so that NM-TRAN adds its days to TIME."
        elif date and not dataset.moment(self.columns[date]) and date not in self.numbers:
            order = ", ".join(DATE_ORDERS[date])
            yield f"NM-TRAN reads {date} as numbers in the order {order}. Otherwise, {AS_A_DATE}"
        elif not date and "TIME" in self.numbers:
            for name in (name for name in DATES if name in self.columns):
                yield f"TIME is read as elapsed time, without {name}. A time of day must be Char."
        elif not date and (dates := ", ".join(filter(self._may_hold_days, self.columns))):
            yield (
                f"TIME is read as elapsed time, without {dates}. If it is the time of day, name "
                f"the column of its dates DATE, and {AS_A_DATE}"
            )

    def _may_hold_days(self, name: str) -> bool:
        is_dated = dataset.moment(self.columns[name]) in ("date", "datetime")
        return is_dated or bool(re.search(r"(DT[CM]?|DATE?[1-3]?|DA?Y)$", name))

    @cached_property
    def _renamed(self) -> dict[str, str]:
        found = {}
        for name in self.numbers:
            if _why_taken(name) and name not in self.roles.values():
                label = f"{name}_COL"
                while label in self.columns:
                    label += "_"
                found[name] = label
        return found


def is_default(name: str, code: str) -> bool:
    """Whether a missing-value code is one of the data item's own values."""
    return bool(NUMBER.fullmatch(code)) and float(code) in _VALUES.get(name, ())


def is_label(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Z][A-Z0-9_]{0,23}", name))


def _why_taken(name: str) -> str:
    return next((why for why, names in _TAKEN.items() if names.fullmatch(name)), "")


def _is_clock(variable: Variable | None) -> bool:
    return variable is not None and dataset.moment(variable) in (None, "time")
