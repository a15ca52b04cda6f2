"""Rules across records: their order, their keys, and values that go together."""

import re
from collections.abc import Iterator

import polars as pl

from pmxspec.checks.rules.rule import Fault, Severity, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.requirements import needs
from pmxspec.document import Variable
from pmxspec.formulas import frames

_PER_SUBJECT = re.compile(r"(one|single|1) record per subject\.?", re.IGNORECASE)
_PER_TIME = re.compile(r"one record per subject (and|per) time ?point\.?", re.IGNORECASE)


def _keys(data: Dataset) -> list[str]:
    keys = list(data.specification.key_order())
    needs(keys, "The specification has no sort keys.")
    lacking = ", ".join(key for key in keys if key not in data.frame)
    needs(not lacking, f"The data lacks the sort key {lacking}.")
    return keys


def _repeats(data: Dataset, keys: list[str]) -> pl.Series:
    """Each record with the keys of an earlier one."""
    frame = data.frame.select(keys)
    if frame.select(frames.falls(frame).any()).item():
        return frame.select(~pl.struct(keys).is_first_distinct()).to_series()
    same = pl.all_horizontal(pl.all().eq_missing(pl.all().shift()))
    return frame.select(same & (pl.int_range(pl.len()) > 0)).to_series()


def _for_a_study(data: Dataset, severity: Severity) -> Severity | None:
    return severity if data.specification.info.data_model else None


@rule("sort-order")
def sort_order(data: Dataset) -> Iterator[Fault]:
    """No record sorts before the one above it. Missing values come first, and text goes by its
    bytes, as in SAS. For a study's dataset, whose keys need not be its order, it is a warning."""
    keys = _keys(data)
    message = f"The record sorts before the one above it, by {', '.join(keys)}."
    falls = frames.falls(data.frame.select(keys))
    yield Fault("", message, falls, data.together(*keys), _for_a_study(data, "warning"))


@rule("key-repeated", "warning")
def key_repeated(data: Dataset) -> Iterator[Fault]:
    """No record has the sort keys of an earlier one. For a study's dataset it is an error."""
    keys = _keys(data)
    message = f"An earlier record has the same {', '.join(keys)}."
    yield Fault(
        "", message, _repeats(data, keys), data.together(*keys), _for_a_study(data, "error")
    )


@rule("record-structure")
def record_structure(data: Dataset) -> Iterator[Fault]:
    """With one record per subject, or per subject and time point, there is no second."""
    structure, keys = data.specification.general.record_structure.strip(), [data.subject]
    if _PER_TIME.fullmatch(structure):
        keys.append(data.roles.get("time"))
    else:
        needs(_PER_SUBJECT.fullmatch(structure), "The record structure sets no limit to check.")
    needs(all(keys), "The data has no column for the subject, or for the time.")
    known = [key for key in keys if key]
    message = f"An earlier record has the same {' and '.join(known)}, against “{structure}”."
    yield Fault(known[0], message, _repeats(data, known), data.together(*known))


@rule("twins")
def twins(data: Dataset) -> Iterator[Fault]:
    """A text and its number, as SEX and SEXN, go one to one, and as their codelist pairs them. In
    a dataset of parameters that holds within each. The rarer pairing is the one named."""
    known = data.specification.codelists_by_id()
    pairs = [
        (text, number)
        for text, a in data.variables.items()
        for number, b in data.variables.items()
        if (a.type, b.type) == ("Char", "Num") and _are_twins(a, b)
    ]
    needs(pairs, "The data has no twins.")
    filled = (not data.is_empty(key) for pair in pairs for key in pair)
    needs(any(filled), "The columns that it applies to are empty.")
    for text, number in pairs:
        shown, shared = data.together(text, number), data.variables[text].codelist
        terms = known[shared].terms if shared in known else ()
        meant = {t.text: t.number for t in terms if t.text and t.number not in ("", t.text)}
        if meant and shared == data.variables[number].codelist:
            expected = (
                pl.col(text).replace_strict(meant, default=None).cast(pl.Float64, strict=False)
            )
            odd = expected.is_not_null() & expected.ne_missing(pl.col(number))
            if data.distinct(text, number).select(odd.any()).item():
                yield Fault(
                    number, f"{number} is not the codelist’s number for {text}.", odd, shown
                )
            continue
        within = [key for key in _scope(text) if key in data.frame]
        odd = data.disagreeing([*within, text], number) | data.disagreeing([*within, number], text)
        yield Fault(number, f"{text} and {number} are not one to one.", odd, shown)


def _are_twins(text: Variable, number: Variable) -> bool:
    a, b = text.name.upper(), number.name.upper()
    stated = text.twin.upper() == b or number.twin.upper() == a
    if stated and text.codelist and text.codelist == number.codelist:
        return True
    # AVALC beside AVAL, or STRESC beside STRESN, is a result and no code.
    return b in (f"{a}N", re.sub("FL$", "FN", a)) or (stated and a == f"{b}C" and b != "AVAL")


def _scope(text: str) -> tuple[str, ...]:
    if text in ("SUBJID", "SITEID"):
        return ("STUDYID",)
    return () if text.startswith(("PARAM", "PARCAT", "TRT", "USUBJID")) else ("PARAMCD",)
