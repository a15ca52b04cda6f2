"""Rules that test each value against its variable, and the value-level row that applies."""

from collections.abc import Callable, Iterable, Iterator

import polars as pl

from pmxspec.checks.rules.rule import Fault, NotRun, rule
from pmxspec.data.dataset import Dataset
from pmxspec.data.requirements import needs
from pmxspec.document import FLAG_CODES, ValueLevel, Variable
from pmxspec.document.constraints import NUMBER
from pmxspec.formulas import frames

_NUMBERS = ("integer", "float")
_NO_MOMENTS = ("", "text", *_NUMBERS)
_USUAL_CODES = [-99.0, -999.0, -9999.0]
_TIME = r"([01]\d|2[0-3]|-)(:([0-5]\d|-)(:[0-5]\d(\.\d+)?)?)?(Z|[+-]\d\d(:\d\d)?)?"
_MOMENT = rf"(\d{{4}}|-)(-(0[1-9]|1[0-2]|-)(-(0[1-9]|[12]\d|3[01]|-)(T{_TIME})?)?)?"
_AMOUNT = r"\d+([.,]\d+)?"
_DURATION = (
    rf"-?P({_AMOUNT}W|({_AMOUNT}Y)?({_AMOUNT}M)?({_AMOUNT}D)?"
    rf"(T({_AMOUNT}H)?({_AMOUNT}M)?({_AMOUNT}S)?)?)"
)
_ANY_MOMENT = rf"{_MOMENT}(/({_MOMENT}|{_DURATION}))?|{_DURATION}/{_MOMENT}"
_ISO = {"time": _TIME, "partialTime": _TIME, "durationDatetime": _DURATION}

Item = Variable | ValueLevel
Applies = Callable[[str, Item], object]


def _items(data: Dataset, applies: Applies, reason: str) -> list[tuple[str, Item, pl.Expr, str]]:
    """The variables and value-level rows that a rule applies to. It needs one that has a value."""
    items = [each for each in data.items() if applies(*each[:2])]
    needs(items, reason)
    _need_a_value(data, [key for key, *_ in items])
    return items


def _need_a_value(data: Dataset, keys: Iterable[str]) -> None:
    needs(not all(map(data.is_empty, keys)), "The columns that it applies to are empty.")


def _untested(data: Dataset, applies: Applies) -> Iterator[NotRun]:
    """The value-level rows that a rule applies to, and whose records cannot be told."""
    return (NotRun(key, why) for key, level, why in data.untestable() if applies(key, level))


@rule("value-mandatory", reads=("mandatory", "value_levels"))
def value_mandatory(data: Dataset) -> Iterator[Fault]:
    """Where a value must be present, it is neither empty nor the code for a missing one. A variable
    that is marked as having no data is let off."""

    def applies(key: str, item: Item) -> bool:
        return item.mandatory and not item.has_no_data

    yield from _untested(data, applies)
    items = [each for each in data.items() if applies(*each[:2])]
    needs(items, "No variable must have a value.")
    for key, _, rows, where in items:
        lacking = data.blank(key)
        lacking |= (pl.col(key) == code) if (code := data.code_for_nothing(key)) else False
        yield Fault(key, f"{key} must have a value{where}.", rows & lacking)


@rule("value-length", reads=("length", "value_levels"))
def value_length(data: Dataset) -> Iterator[Fault]:
    """A text takes no more bytes than its length: in the file's encoding, or else in UTF-8."""

    def applies(key: str, item: Item) -> object:  # The length of a number counts digits.
        return item.length and data.is_text(key) and item.data_type not in _NUMBERS

    yield from _untested(data, applies)
    for key, item, rows, where in _items(data, applies, "No text has a stated length."):
        long = data.whose_value(key, data.size(key) > item.length)
        yield Fault(key, f"{key} is longer than {item.length} bytes{where}.", rows & long)


@rule("value-type", reads=("type", "data_type", "value_levels"))
def value_type(data: Dataset) -> Iterator[Fault]:
    """An integer has no fraction, and a text that is specified as a number is one."""

    def applies(key: str, item: Item) -> bool:
        return item.data_type in _NUMBERS

    yield from _untested(data, applies)
    reason = "No variable is specified as an integer or a float."
    for key, item, rows, where in _items(data, applies, reason):
        number = data.number(key)
        if data.is_text(key):
            words = pl.col(key).is_not_null() & number.is_null()
            yield Fault(key, f"{key} is not a number{where}.", rows & words, severity="warning")
        if item.data_type == "integer":
            yield Fault(
                key, f"{key} is not a whole number{where}.", rows & (number != number.floor())
            )


@rule("codelist", reads=("codelist", "value_levels"))
def codelist(data: Dataset) -> Iterator[Fault]:
    """A value is a term of its codelist, in the same letter case. It is not run for a dictionary
    such as MedDRA, whose terms a specification does not hold."""
    known = data.specification.codelists_by_id()

    def applies(key: str, item: Item) -> bool:
        return item.codelist not in ("", FLAG_CODES)

    yield from _untested(data, applies)
    for key, item, rows, where in _items(data, applies, "No variable has a codelist."):
        listed = known.get(item.codelist)
        if listed and (codes := list(listed.codes(data.variables[key].type))):
            message = f"{key} is not in the codelist {listed.name or listed.key}{where}."
            yield Fault(key, message, rows & _outside(data, key, codes))
        elif listed and listed.dictionary:
            yield NotRun(key, f"The specification does not hold the terms of {listed.dictionary}.")
        elif not data.is_empty(key):
            yield NotRun(key, "The codelist has no codes.")


@rule("flag-code")
def flag_code(data: Dataset) -> Iterator[Fault]:
    """A flag variable holds the number or the comment of one of the flags, 0, or nothing."""
    flags = data.specification.codelists_by_id()[FLAG_CODES]
    holders = {key: v for key, v in data.variables.items() if _holds_flags(key, v)}
    needs(flags.terms and holders, "There are no flags, or no variable holds them.")
    for key, variable in holders.items():
        codes = [*flags.codes(variable.type), *["0"] * (variable.type == "Num")]
        yield Fault(key, f"{key} is none of the flags.", _outside(data, key, codes))


def _holds_flags(key: str, variable: Variable) -> bool:
    return variable.codelist == FLAG_CODES or (
        key in ("FLGREAS", "FLGREASC") and not variable.codelist
    )


def _outside(data: Dataset, key: str, codes: list[str]) -> pl.Expr:
    texts = [*codes, data.variables[key].missing]
    numbers = [float(text) for text in texts if NUMBER.fullmatch(text)]
    return data.whose_value(key, ~pl.col(key).is_in(texts if data.is_text(key) else numbers))


@rule("range", reads=("minimum", "maximum", "value_levels"))
def range_(data: Dataset) -> Iterator[Fault]:
    """A number is between the lowest and the highest value, both included."""

    def applies(key: str, item: Item) -> str:
        return item.minimum or item.maximum

    yield from _untested(data, applies)
    for key, item, rows, where in _items(data, applies, "No variable has a range."):
        number = data.number(key)
        for limit in (item.minimum, item.maximum):
            if limit and not NUMBER.fullmatch(limit):
                yield NotRun(key, f"The limit “{limit}” is not a number.")
        if data.is_text(key) and data.has(rows & data.stated(key).is_not_null() & number.is_null()):
            yield NotRun(key, "Some of its values are text, which has no place in a range.")
        if NUMBER.fullmatch(low := item.minimum):
            yield Fault(key, f"{key} is below {low}{where}.", rows & (number < float(low)))
        if NUMBER.fullmatch(high := item.maximum):
            yield Fault(key, f"{key} is above {high}{where}.", rows & (number > float(high)))


@rule("rounding", reads=("rounding",))
def rounding(data: Dataset) -> Iterator[Fault]:
    """A number is rounded as specified."""
    rounded = {k: v.rounding for k, v in data.specified.items() if v.rounding and v.type == "Num"}
    for key, variable in data.variables.items():
        if variable.rounding and key not in rounded:
            yield NotRun(key, "It is not specified as a number.")
    needs(rounded, "No variable is rounded.")
    _need_a_value(data, rounded)
    for key, how in rounded.items():
        value = data.stated(key)
        exact = frames.rounded(value, how)
        odd = data.whose_value(key, (value - exact).abs() > 1e-10 * value.abs() + 1e-15)
        yield Fault(key, f"{key} is not rounded to {how}.", odd)


@rule("missing-code", reads=("missing",))
def missing_code(data: Dataset) -> Iterator[Fault]:
    """Where a missing value has a code, no cell is empty. A number such as -99 that looks like
    a code and is not the specified one is a warning."""
    codes = data.specification.codes()
    coded = any(v.missing or v.type == "Num" for v in data.variables.values())
    needs(coded, "No variable is a number, or has a code for a missing value.")
    for key, variable in data.variables.items():
        code = data.missing_code(key)
        if code is not None and not variable.mandatory:
            message = f"{key} is empty, though a missing value is to be {variable.missing}."
            yield Fault(key, message, data.blank(key))
        if variable.type == "Num" and not codes[variable.id] and not variable.minimum:
            lowest = data.frame[key].min()
            # Among values that may be negative, it could be one of them.
            if lowest in _USUAL_CODES and lowest != code:
                alone = ~pl.col(key).is_between(pl.lit(lowest), -50, "none").any()
                message = f"{key} holds what looks like a code for a missing value, unspecified."
                yield Fault(key, message, (pl.col(key) == lowest) & alone, severity="warning")


@rule("iso-8601", reads=("data_type", "value_levels"))
def iso_8601(data: Dataset) -> Iterator[Fault]:
    """A text that is specified as a date, time or duration, or whose name ends in DTC, is one in
    ISO 8601. It may be partial, and the day must exist."""
    if data.document:
        yield from _untested(data, lambda _, item: item.data_type not in _NO_MOMENTS)
    items = [(k, i.data_type, r, w) for k, i, r, w in (data.items() if data.document else ())]
    found = [each for each in items if each[1] not in _NO_MOMENTS]
    stated = {key for key, _, _, where in found if not where}
    found += [
        (k, "", pl.lit(True), "") for k in data.texts if k.endswith("DTC") and k not in stated
    ]
    found = [each for each in found if data.is_text(each[0])]
    needs(found, "No text is a date, time or duration.")
    _need_a_value(data, [key for key, *_ in found])
    for key, kind, rows, where in found:
        text = data.stated(key)
        shaped = text.str.contains(f"^({_ISO.get(kind, _ANY_MOMENT)})$")
        no_day = text.str.contains(r"^\d{4}-\d\d-\d\d") & _day(text).is_null()
        odd = data.whose_value(key, ~shaped | text.str.contains("[-PT]$") | no_day)
        yield Fault(key, f"{key} is not valid ISO 8601{where}.", rows & odd)


def _day(text: pl.Expr) -> pl.Expr:
    return text.str.head(10).str.to_date("%Y-%m-%d", strict=False)


@rule("study-included")
def study_included(data: Dataset) -> Iterator[Fault]:
    """STUDYID, or STUDY, names an included study: whole, or at its end as 001 in ABC-001. An
    included study without a record is a warning."""
    included = [row.study for row in data.specification.studies if row.study]
    key = next((name for name in ("STUDYID", "STUDY") if name in data.frame), "")
    needs(included, "The specification lists no included study.")
    needs(key, "The data has no column STUDYID or STUDY.")
    text = (
        pl.col(key)
        if data.is_text(key)
        else pl.col(key).cast(pl.Int64, strict=False).cast(pl.String)
    )
    tests = {
        name: text.str.contains(rf"(?i)(^|[^0-9a-z])0*{pl.escape_regex(name.lstrip('0'))}$")
        for name in included
    }
    others = data.whose_value(key, ~pl.any_horizontal(*tests.values()))
    yield Fault(key, f"{key} is none of the included studies: {', '.join(included)}.", others)
    for name, test in tests.items():
        if not data.distinct(key).select(test.any()).item():
            yield Fault(key, f"The included study {name} has no record.", severity="warning")
