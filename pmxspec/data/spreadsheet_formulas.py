"""Notes the texts of a CSV file that a spreadsheet would run. They are data, and stay unchanged."""

from collections.abc import Iterable

import polars as pl

_START = r"^[=+\-@\t\r]"
_NUMBER = r"^[+-]([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?$"
_NAMED = 20


def notes(columns: Iterable[pl.Series]) -> list[str]:
    """One note that names the variables and counts the values, or none. It quotes no value."""
    counts = {each.name: _count(each) for each in columns if each.dtype == pl.String}
    found = [f"{name} ({count:,})" for name, count in counts.items() if count]
    if not found:
        return []
    total, more = sum(counts.values()), len(found[_NAMED:])
    return [
        f"{total:,} {'value starts' if total == 1 else 'values start'} like a spreadsheet’s "
        f"formula, with =, +, -, @, a tab or a carriage return: in {', '.join(found[:_NAMED])}"
        f"{f' and {more:,} more variables' if more else ''}. The file has such text unchanged, so "
        "a spreadsheet may run it. To view the file in one, import those columns as text."
    ]


def _count(texts: pl.Series) -> int:
    return int((~texts.filter(texts.str.contains(_START)).str.contains(_NUMBER)).sum())
