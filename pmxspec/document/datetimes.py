"""Tells dates and times from other numbers, by their SAS format or their data type."""

import re
from typing import Literal

Kind = Literal["date", "datetime", "time"]

_KINDS: dict[Kind, str] = {
    "datetime": "DATETIME|DATEAMPM|[BE]8601D[NTXZ]|IS8601D[NTZ]",
    "date": "DATE|YYMMDD[A-Z]?|MMDDYY[A-Z]?|DDMMYY[A-Z]?|[BE]8601DA|IS8601DA|WORDDATE|WEEKDATE",
    "time": "TIME|TOD|HHMM|[BE]8601TM|IS8601TM",
}


def kind_of(display_format: str, data_type: str = "") -> Kind | None:
    name = re.sub(r"(?<![0-9])[0-9]*+\.?[0-9]*+$", "", display_format.upper())
    return next(
        (k for k, names in _KINDS.items() if re.fullmatch(names, name) or k == data_type), None
    )


def has_day(display_format: str, data_type: str = "") -> bool:
    return kind_of(display_format, data_type) in ("date", "datetime")
