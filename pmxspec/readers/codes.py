"""Parses codes that are written out in one cell, as in `1=Male, 2=Female` or `M, F`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise, product
from typing import NamedTuple

from pmxspec.document.base import MAX_LINE, MAX_ROWS, MAX_TEXT, NOT_IN_LINE, NOT_IN_TEXT
from pmxspec.document.constraints import NUMBER, plain_number
from pmxspec.formulas import units
from pmxspec.readers.errors import NotUnderstood


class Code(NamedTuple):
    """A coded value, with its meaning if the cell gives one."""

    value: str
    meaning: str = ""


_NUMBER = r"[+-]?\d+(?:\.\d+)?"
_QUOTED = r"""(?<!\w)(?:"[^"\n]*"|'[^'\n]*'|“[^“”\n]*”|‘[^‘’\n]*’)(?!\w)"""
_ENCLOSED = re.compile(rf"{_QUOTED}|[(\[][^()\[\]\n]*[)\]]")
_WRAPPED = re.compile(r"(?:c?\(([^()]*)\)|\{([^{}]*)\}|\[([^\[\]]*)\])")
_BULLET = re.compile(r"^ *(?:[•·*]|- (?=\w+ ?[=:])) *", re.MULTILINE)
_EQUALS = r"(?<![<>!=])=(?:> (?=[^\W\d]))?"
_DASH = r" [-–—] |(?<=\d)[-–—](?=[^\W\d])"
_LINKS = (_EQUALS, r"-{1,40}>|→", r"(?<!\d):|:(?!\d)", _DASH)
"""What may stand between a code and its meaning. A cell keeps to one."""
_ANY_LINK = "|".join(_LINKS)
_LIKE_A_CODE = r"[+-]?\d|[A-Z]{1,2}\b"
_FORMS = (
    re.compile(rf"(?P<value>{_NUMBER})[.)] +(?P<meaning>\D.*)"),
    re.compile(rf"(?P<value>{_NUMBER}|[A-Z]) *\((?P<meaning>[^()]+)\)"),
)
_FORMS_OF_NUMBERS = (
    re.compile(rf"(?P<meaning>\D.*?) ?\((?P<value>{_NUMBER})\)"),
    re.compile(rf"(?P<value>{_NUMBER}) +(?:for +)?(?P<meaning>[^\W\d].*)"),
)
_SEPARATORS = (r"[\n;|,]", r"[\n;|]|, ", r"[\n;|]", r"\n")
"""Each leaves more to the meanings than the one before."""
_OPEN_ENDED = re.compile(r"\.\.\.|…|\betc\b|\be\.g\.|\band so on\b|\bsuch as\b", re.IGNORECASE)
_PROSE = re.compile(
    r"\b(see|refer|as (per|collected|in)|according|defined|derived|free text|if|when|where|tbd"
    r"|code[ds]?|(code)?lists?|numeric|characters|dictionary|terminology|format|identifier)\b",
    re.IGNORECASE,
)
_FALLBACK = re.compile(
    rf"\b(?:else|otherwise|missing|unknown)(?: is| as)? {_NUMBER}$"
    rf"| {_NUMBER} (?:(?:if|for|when|is) )?(?:missing|unknown|otherwise)\b",
    re.IGNORECASE,
)
"""A further code that is given in words, as in `else 2` or `-99 if missing`."""
_SHORT = rf"{_QUOTED}|{_NUMBER}|[A-Z]{{1,3}}|(?i:yes|no|true|false|(?:fe)?male|null|blank|empty)"
NO_VALUE = (".", "blank", "null", "empty", "(blank)", "<blank>", "")
_NO_NUMBER = (*NO_VALUE, "na", "missing")


def read(text: str, type_: str = "") -> list[Code]:
    """`type_` is Char or Num, if it is known. A code for the absence of a value is left out."""
    if len(text) > MAX_TEXT or NOT_IN_TEXT.search(text := re.sub(r"\r\n?", "\n", text)):
        raise NotUnderstood("It is too long, or has a control character.")
    text = _BULLET.sub("", re.sub(r"[^\S\n]+", " ", text).replace("−", "-")).strip(" \n,;")
    if wrapped := _WRAPPED.fullmatch(text):
        text = "".join(filter(None, wrapped.groups()))
    if _OPEN_ENDED.search(_masked(text)):
        raise NotUnderstood("The list is open-ended. Give every code.")
    for codes in _readings(text, type_):
        with suppress(NotUnderstood):
            return checked(codes, type_)
    kind = "Each code of a Num variable is a number. " * (type_ == "Num")
    raise NotUnderstood(f"{kind}Write each code once, as in 1=Male, 2=Female.")


def paired(values: str, meanings: str, type_: str = "") -> list[Code]:
    """From a cell of codes and the cell of their meanings, which list them in step."""
    with suppress(NotUnderstood):
        if {code.value for code in read(values, type_)} == {c.value for c in read(meanings, type_)}:
            return read(meanings, type_)  # The meanings repeat their codes.
    lines = values.split("\n"), meanings.split("\n")
    for left, right in (lines, *((_split(values, s), _split(meanings, s)) for s in "\n;,")):
        if len(left) == len(right) > 1:
            return checked([Code(*map(_bare, p)) for p in zip(left, right, strict=True)], type_)
    if re.search("[\n;,=]", _masked(values)):
        raise NotUnderstood("The codes and their meanings differ in number.")
    return checked([Code(_bare(values), _bare(meanings))], type_)


def checked(codes: list[Code], type_: str) -> list[Code]:
    """The codes that stand for a value, if they are distinct and fit the type."""
    absent = _NO_NUMBER if type_ == "Num" else NO_VALUE
    codes = [code for code in codes if code.value.lower() not in absent]
    values = {plain_number(code.value) if type_ == "Num" else code.value for code in codes}
    if not 0 < len(codes) == len(values) <= MAX_ROWS:
        raise NotUnderstood("Give each code once.")
    if type_ == "Num" and not all(map(NUMBER.fullmatch, values)):
        raise NotUnderstood("Each code of a Num variable is a number.")
    if any(len(part) > MAX_LINE or NOT_IN_LINE.search(part) for code in codes for part in code):
        raise NotUnderstood(f"A code or meaning is one line of at most {MAX_LINE:,} characters.")
    return codes


def _readings(text: str, type_: str) -> Iterator[list[Code]]:
    """The ways of splitting the text that leave nothing over, likeliest first."""
    masked = _masked(text)
    links = sorted((at.start(), link) for link in _LINKS if (at := re.search(link, masked)))
    for _, link in links:
        for pairs in _pairs(text, link):
            if link == _DASH and all(NUMBER.fullmatch(pair.meaning) for pair in pairs):
                continue  # `1 - 3, 5 - 7` are ranges.
            # Where codes are not numbers, any = in the cell is taken to follow one.
            if link == _EQUALS or _are_numbers(pairs) or not re.search(_EQUALS, masked):
                codes = _directed(_without_arrowheads(pairs), type_)
                if link in _LINKS[:2] or _are_numbers(codes) or all(map(_is_abbreviation, codes)):
                    yield codes
    if links:
        return
    for separator in _SEPARATORS:
        items = _split(text, separator)
        # `10 mg, 20 mg` and `Grade (1), Grade (2)` are texts, unless numbers are needed.
        for form in (*_FORMS, *_FORMS_OF_NUMBERS * (type_ == "Num")) if len(items) > 1 else ():
            found = [match for item in items if (match := form.fullmatch(item))]
            codes = [Code(each["value"], _bare(each["meaning"])) for each in found]
            hidden = (re.search(r"[,;|] ?\d| \d+[.)]? [A-Z]", code.meaning) for code in codes)
            if len(found) == len(items) and not any(hidden) and not _are_amounts(codes, text):
                yield codes
    if values := _listed(text):
        yield [Code(value) for value in values]


def _pairs(text: str, link: str) -> Iterator[list[Code]]:
    """Each way of cutting the text into pairs: at separators alone, then at blanks too."""
    masked, blank = _masked(text), r"(?<![=:<>,;|-])(?<!, and)(?<!, or) (?:[/&] |or |and )?"
    numbered = rf"(?<![\w.-]){_NUMBER} ?(?:{link})"
    blanks = ["", rf"{blank}(?={numbered})", r"(?<=\d) (?=[^\W\d])"]
    if not re.search(r"[\n;|,]", masked):
        blanks.insert(2, rf"{blank}(?=[^\s=]+ ?(?:{link}))")
    for separator, between in product(_SEPARATORS, blanks):
        cuts = "|".join(
            filter(None, [rf"(?:{separator})(?: ?(?:and|or) (?={numbered}))?", between])
        )
        spans = _linked(masked, cuts, link)
        pairs = [Code(_bare(text[left]), _bare(text[right])) for left, right in spans]
        hidden = rf"[,;|] ?{_NUMBER} ?(?:{_ANY_LINK})|{numbered}" if _are_numbers(pairs) else link
        if len(pairs) == 1:
            if not _are_numbers(pairs) and (link != _EQUALS or " " in pairs[0].value):
                continue
            hidden += rf"|\d ?(?:{_ANY_LINK})|[,;|] ?(?:{_LIKE_A_CODE})"
        unsplit = (
            re.search(r"[,;|]", masked[left]) or re.search(hidden, masked[right])
            for left, right in spans
        )
        is_whole = pairs and all(pair.meaning for pair in pairs) and not any(unsplit)
        if is_whole and not _swallows_a_code(masked, spans, numbers=_are_numbers(pairs)):
            yield pairs


def _swallows_a_code(masked: str, spans: list[tuple[slice, slice]], *, numbers: bool) -> bool:
    """Whether the end of a meaning may be a code of its own, as in `F=Female, Unknown`."""
    meanings = [masked[right].strip() for _, right in spans]
    gaps = "".join(masked[one[1].stop : other[0].start] for one, other in pairwise(spans))
    separators = "".join(each for each in ",;|\n" if each in gaps)
    if any(map(_FALLBACK.search, meanings)):
        return True
    if numbers and gaps.isspace() and not separators and _has_stray_number(meanings):
        return True
    # A comma between digits is part of a number, and a bracket goes with the words before it.
    cut = re.compile(rf"(?!(?<=\d),\d)[{separators or ',;|'}]\s*+(?=[^_])")
    ends = [cut.split(meaning)[1:] for meaning in meanings]
    if not numbers:
        return any(ends)
    has_number = any(re.search(rf"(?:^| ){_NUMBER}$", end) for each in ends for end in each)
    return has_number or any(end[:1].isupper() for end in ends[-1])


def _has_stray_number(meanings: list[str]) -> bool:
    """Where only blanks part the codes, `2=Moderate 3 Severe` is unlike `1=Day 1 2=Day 8`."""
    if any(re.search(rf" {_NUMBER} [A-Z][a-z]", meaning) for meaning in meanings):
        return True
    counting = [meaning for meaning in meanings if re.search(r"\d", meaning)]
    return len(counting) == 1 and bool(re.search(rf" {_NUMBER}", counting[0]))


def _without_arrowheads(pairs: list[Code]) -> list[Code]:
    """In `1=>Male, 2=>Female` each > belongs to an arrow, unlike that in `1=<65, 2=>65`."""
    if len(pairs) > 1 and all(re.match(r">(?:[^\W\d]|[\"'“‘])", pair.meaning) for pair in pairs):
        return [Code(value, _bare(meaning[1:])) for value, meaning in pairs]
    return pairs


def _is_abbreviation(code: Code) -> bool:
    """Whether a dash or colon parts a code from its meaning. `Drug A - 10 mg` may be one value."""
    value, meaning = code
    is_short = value.isupper() or len(value) == 1 or value.isdigit() or value.lower() in NO_VALUE
    spelt_out = len(meaning) > len(value) and meaning[:1] == value[:1]
    return is_short and " " not in value and (spelt_out or not meaning.isupper())


def _are_amounts(codes: list[Code], text: str) -> bool:
    """Whether the words after the numbers are units and no meanings, as in `100 mg, 200 mg`."""
    if not all(f"{value} {meaning}" in text for value, meaning in codes):
        return False
    words = [code.meaning.split()[0] for code in codes]
    is_repeated = len({code.meaning.removesuffix("s") for code in codes}) == 1
    return is_repeated or all(map(units.is_known, words))


def _linked(masked: str, separator: str, link: str) -> list[tuple[slice, slice]]:
    """Both sides of each link. A piece without one goes on with the meaning before it."""
    spans: list[tuple[slice, slice]] = []
    for begin, end in _spans(masked, separator):
        piece = masked[begin:end]
        if at := re.search(link, piece):
            spans.append((slice(begin, begin + at.start()), slice(begin + at.end(), end)))
        elif not spans or re.match(_LIKE_A_CODE, piece) or re.search(_ANY_LINK, piece):
            return []
        else:
            spans[-1] = spans[-1][0], slice(spans[-1][1].start, end)
    return spans


def _directed(pairs: list[Code], type_: str) -> list[Code]:
    """With the codes first, where they were written last: `Male=0` or `Female=F`."""
    turned = [Code(meaning, value) for value, meaning in pairs]
    if type_ != "Char" and _are_numbers(turned) and not _are_numbers(pairs):
        return turned
    initials = all(
        len(value) <= 2 < len(meaning) and value.isupper() and meaning[0].upper() == value[0]
        for value, meaning in turned
    )
    return turned if initials else pairs


def _are_numbers(codes: list[Code]) -> bool:
    return all(NUMBER.fullmatch(code.value) or code.value.lower() in _NO_NUMBER for code in codes)


def _listed(text: str) -> list[str]:
    """Values without meanings. A lone word is the name of a codelist, unless it is in quotes."""
    if re.fullmatch(rf"(?i:yes|no|[A-Z]|{_NUMBER})(?: ?/ ?(?i:yes|no|[A-Z]|{_NUMBER}))+", text):
        items = _split(text, "/")
    elif re.fullmatch(rf"{_NUMBER}(?: {_NUMBER})+", text):
        items = text.split()
    else:
        separator = next((each for each in "\n;|" if each in _masked(text)), ",")
        items = [item.rstrip(",;") for item in _split(text, re.escape(separator))]
        if separator == "," and items:
            last = _split(items[-1], "(?:^| )or ")
            if len(last) > 1 and not all(re.fullmatch(_SHORT, each) for each in last):
                return []  # `Hispanic or Latino` is one value, and `Fed or Fasted` two.
            items[-1:] = last
    if len(items) == 1 and not re.fullmatch(rf"{_QUOTED}|[A-Z]|{_NUMBER}", text):
        return []
    if any(len(_masked(item).split()) > 7 or _PROSE.search(_masked(item)) for item in items):
        return []
    # A sentence has a capital at its start only, and the values of a list are written alike.
    goes_on = any(re.match(r"[a-z]+ [a-z]", item) for item in items[1:])
    return [] if goes_on and text[0].isupper() else list(map(_bare, items))


def _masked(text: str) -> str:
    """As long as the text, with what is in quotes or brackets blanked out."""
    return _ENCLOSED.sub(lambda enclosed: "_" * len(enclosed[0]), text)


def _spans(masked: str, separator: str) -> Iterator[tuple[int, int]]:
    cuts = [0, *(at for cut in re.finditer(separator, masked) for at in cut.span()), len(masked)]
    for begin, end in zip(cuts[::2], cuts[1::2], strict=True):
        if piece := masked[begin:end].strip():
            yield (begin := masked.index(piece, begin)), begin + len(piece)


def _split(text: str, separator: str) -> list[str]:
    return [text[begin:end] for begin, end in _spans(_masked(text), separator)]


def _bare(text: str) -> str:
    text = " ".join(text.split()).rstrip(",;")
    return text[1:-1].strip() if re.fullmatch(_QUOTED, text) else text
