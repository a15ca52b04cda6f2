"""Parses a variable's type as people and tools write it: `Numeric(8)`, `$20`, `Continuous`."""

import re
from collections.abc import Callable
from functools import lru_cache

from pmxspec.document import Variable, cells
from pmxspec.readers.errors import NotUnderstood
from pmxspec.readers.tables import plain
from pmxspec.readers.text import normalised
from pmxspec.readers.values import Fields

_WORDS = {
    "type=Num": "n num numeric numerical number continuous",
    "type=Char": "c char character chr alphanumeric $",
    "data_type=text": "text string str varchar nvarchar",
    "data_type=integer": "integer int long bigint smallint count",
    "data_type=float": "float double dbl decimal real",
    "data_type=date": "date",
    "data_type=datetime": "datetime timestamp posixct dttm",
    "data_type=time": "time",
    "": "categorical category cat factor nominal ordinal binary discrete coded flag boolean",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_DATA_TYPES = {plain(each): each for each in cells.choices(Variable, "data_type") if each}
_SPELLINGS = {
    r"date ?(?:[/&-]|and)? ?time": "datetime",
    r"\bsas (?=date|time|num)": "num ",
    r"(?<=[a-z]) ?\(sas\)": " num",
    r"varchar2": "varchar",
    r"^iso ?8601$": "char datetime",
    r"iso ?8601|yyyy-mm-dd(?:thh:mm(?::ss)?)?": "char",
}
_FORMATS = {
    "datetime": r"datetime\d+|[ei]s?8601dt\d*",
    "date": r"date\d+|(?:yymmdd|ddmmyy|mmddyy|[ei]s?8601da)\d*",
    "time": r"time\d+|(?:tod|hhmm|[ei]s?8601tm)\d*",
    "": r"best\d*|\d+",
}
_CONTRADICTIONS = (("Num", "text"), ("Char", "integer"), ("Char", "float"))
_STORAGE = {"integer": "Num", "float": "Num", "text": "Char"}
_SIZED = re.compile(r"([a-z$ ()/,-]+?)(?:(?<![ (])[ (]+)?(?:(\d{1,9})(?: ?[.,] ?(\d{0,2}))?\)?)?")


def read(fields: Fields, text: str, place: Callable[[], str]) -> None:
    """Fills what the text says. A word such as Categorical leaves the type to the codes."""
    try:
        said = dict(_meaning(text))
    except NotUnderstood as problem:
        said, reason = {}, str(problem)
    else:
        reason = "Say whether it is Char or Num, or give its codes."
    if not said:
        field = "type" if fields.part is Variable else "data_type"
        fields.not_understood(field, text, place(), reason)
    if fields.part is not Variable and said.pop("type", "") == "Char":
        said.setdefault("data_type", "text")
    for name, value in said.items():
        fields[name] = fields.get(name) or value


def is_known(text: str) -> bool:
    try:
        _meaning(text)
    except NotUnderstood:
        return False
    return True


def is_categorical(text: str) -> bool:
    """Whether the text says only that the values are codes."""
    return is_known(text) and not _meaning(text)


def is_unread(fields: Fields) -> bool:
    return fields.has_unread("type") or fields.has_unread("data_type")


def storage(fields: Fields) -> str:
    """Char or Num, as far as it is known yet."""
    return fields.get("type") or _STORAGE.get(fields.get("data_type", ""), "")


@lru_cache(maxsize=1024)
def _meaning(text: str) -> dict[str, object]:
    if data_type := _DATA_TYPES.get(plain(text)):
        return {"data_type": data_type}
    words = " ".join(normalised(text[:100]).lower().split())
    for data_type, names in _FORMATS.items():
        if re.fullmatch(rf"(?:{names})\.\d*", words):
            return {"type": "Num", "data_type": data_type, "display_format": words.upper()}
    for spelling, usual in _SPELLINGS.items():
        words = re.sub(spelling, usual, words)
    problem = NotUnderstood("Write Char, Num, or a data type such as integer, float or date.")
    if not (sized := _SIZED.fullmatch(words.removesuffix("."))):
        raise problem
    said: dict[str, object] = {}
    for word in re.findall(r"[a-z]+|\$", sized[1]) or [""]:
        if word not in _MEANINGS:
            raise problem
        field, _, value = _MEANINGS[word].partition("=")
        if field and said.setdefault(field, value) != value:
            raise problem
    if (said.get("type"), said.get("data_type")) in _CONTRADICTIONS:
        raise problem
    # The 64 of R's and Python's int64 and float64 counts bits.
    if said and sized[2] and not re.fullmatch(r"(int|float)(16|32|64)", words):
        said["length"] = int(sized[2])
    if said and sized[3]:
        said["significant_digits"] = int(sized[3])
    return said
