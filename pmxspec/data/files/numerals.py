"""Reads columns of numbers that are not written plainly: as people type them, or as Fortran does.

A column is turned into numbers only as a whole, and a note says how. One that could be read in two
ways stays text, with a note that says why.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from pmxspec.data.files import cells, nmtran
from pmxspec.data.nonmem_layout import DATES
from pmxspec.data.table import Hints, Table
from pmxspec.readers.errors import ReadError

DECIMAL_COMMA = "A comma in a number was read as its decimal point."
_MISSING_WORDS = ("NA", "N/A", "N.A.", "#N/A", "<NA>", "NAN", "NULL", "NONE")
_BLANKS = " \t\u00a0\u2009\u202f\u200b\ufeff"
_MINUS, _GAP = "[\u2212\u2013\u2010\u2011\uff0d]", "[ \u00a0\u2009\u202f'\u2019]"
_WIDE = {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789."}
_LOOSELY = r"^[\s\u200b\ufeff\p{Pd}\u2212+\d.\uff0e,'\u2019dDeE]*$"
_SPACED = rf"^[+-]?[1-9][0-9]{{0,2}}({_GAP}[0-9]{{3}})+([.,][0-9]+)?$"
_MARKED = r"^[+-]?([0-9]*|[1-9][0-9]{{0,2}}([{1}][0-9]{{3}})+)([{0}][0-9]*)?([eE][+-]?[0-9]+)?$"
_WRITTEN_WITH = {".": _MARKED.format(".", ","), ",": _MARKED.format(",", ".")}
_NO_LIST = r"^-|^0,|,[0-9]{2}|\."
"""`1,2` may list two codes. These do not."""
_MANTISSA = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_FORTRAN = rf"^({_MANTISSA})(?:[dD]([+-]?[0-9]{{1,3}})|([+-][0-9]{{1,3}}))$"


def decimal_marks(texts: pl.Series) -> set[str]:
    """Those that some of the texts prove: 0,5 proves the comma, and 1,234 proves none."""
    point, comma = (texts.str.contains(_WRITTEN_WITH[mark]) for mark in ".,")
    digits = texts.str.contains("[0-9]")
    proofs = {".": point & ~comma, ",": comma & ~point}
    return {mark for mark, proof in proofs.items() if (proof & digits).any()}


def in_doubt(given: str, name: str) -> ReadError:
    """For a number such as 1.000 in a file that has decimal commas."""
    return ReadError(
        f"The file has decimal commas, so “{given}” in {name} may mean thousands. "
        "Save it without separators of thousands."
    )


@dataclass
class Reader:
    """Turns the text columns of one file into numbers, by what is known of the whole file."""

    hints: Hints
    separator: str = ""
    """Empty for a worksheet."""
    marks: set[str] = field(default_factory=set)
    """The decimal marks that the file is known to use."""
    for_nonmem: bool = False
    from_nonmem: bool = False
    has_decimal_commas: bool = False
    """Whether some column has a comma that cannot be one of a list."""

    def convert(self, table: Table, keys: Sequence[str]) -> None:
        """Makes numbers of those among these columns of text that are numbers."""
        found = {key: table.frame[key] for key in keys if _may_be_numbers(table.frame[key])}
        odd = {key: _not_plain(texts) for key, texts in found.items()}
        self.marks.update(*map(decimal_marks, odd.values()))
        commas = (x.filter(x.str.contains(_NO_LIST)) for x in odd.values())
        self.has_decimal_commas = any(decimal_marks(each) == {","} for each in commas)
        for key, texts in found.items():
            column = _Column(self, texts, odd[key])
            if (values := column.numbers()) is not None:
                table.frame = table.frame.with_columns(values.fill_nan(None))
                table.notes += [note for note in column.notes if note not in table.notes]
                if column.respelled:
                    table.respelled[key] = column.respelled
                if column.missing and self.separator:
                    words = {*table.missing_words.get(key, ()), *column.missing}
                    table.missing_words[key] = tuple(sorted(words))
            elif column.doubt:
                table.notes.append(column.doubt)
        if "," in self.marks and "." not in self.marks and self.separator not in (",", ""):
            for key in (key for key in keys if key in table.texts):
                self._among_words(table, key)

    def _among_words(self, table: Table, key: str) -> None:
        """So that a BLQ among 2,5 and 3,5 is the only one that is found to be no number."""
        if nmtran.labels(key) & {*nmtran.QUANTITIES, *self.hints.numeric}:
            texts = table.frame[key]
            pointed = texts.str.replace(r"^([+-]?[0-9]+),([0-9]+)$", "$1.$2")
            if not pointed.equals(texts):
                table.frame = table.frame.with_columns(pointed)
                table.notes += [DECIMAL_COMMA] * (DECIMAL_COMMA not in table.notes)


def _may_be_numbers(texts: pl.Series) -> bool:
    first = texts.head(100)
    return (first.str.contains(_LOOSELY) | _is_missing_word(first)).all()


def _is_missing_word(texts: pl.Series) -> pl.Series:
    return texts.str.strip_chars().str.to_uppercase().is_in(_MISSING_WORDS)


def _not_plain(texts: pl.Series) -> pl.Series:
    odd = texts.filter(texts.cast(pl.Float64, strict=False).is_null())
    return odd.unique(maintain_order=True).drop_nulls()


class _Column:
    """One column of text, which is rewritten step by step until it reads as numbers."""

    def __init__(self, file: Reader, texts: pl.Series, odd: pl.Series) -> None:
        self.file, self.texts, self.name = file, texts, texts.name
        self.odd = odd
        """Each text that is no plain number, as far as it has been rewritten."""
        self.notes, self.doubt, self.missing = list[str](), "", list[str]()
        self.respelled = ""
        self.labels = nmtran.labels(self.name)
        self.is_quantity = bool(self.labels & nmtran.QUANTITIES)
        self.expected = self.is_quantity or bool(self.labels & {"TIME", *file.hints.numeric})

    def numbers(self) -> pl.Series | None:
        if not len(self.odd) or not _may_be_numbers(self.odd):
            return None
        self._missing_words()
        self._signs()
        is_code = any(x.endswith("ID") or x in DATES for x in self.labels)
        if self.is_quantity or not is_code:
            self._gaps()
            self._marks()
            if self.file.for_nonmem and not self.labels & {"DROP", "SKIP"}:
                self._fortran()
        values = cells.numbers(self.texts)
        # A column of nothing but None or NULL may mean just that.
        return values if values is not None and (self.expected or values.count()) else None

    def _rewrite(self, change: pl.Expr) -> None:
        self.texts, self.odd = (
            x.to_frame().select(change).to_series() for x in (self.texts, self.odd)
        )

    def _first(self, pattern: str) -> str | None:
        return next(iter(self.odd.filter(self.odd.str.contains(pattern)).head(1)), None)

    def _tell(self, given: str, meaning: str) -> None:
        self.respelled = self.respelled or given
        note = f"“{given}” in {self.name} was read as {meaning}."
        self.notes.append(note + " NM-TRAN cannot read it." * self.file.for_nonmem)

    def _missing_words(self) -> None:
        if len(words := self.odd.filter(_is_missing_word(self.odd))):
            self.missing = words.str.strip_chars().to_list()
            self.notes.append(f"“{'”, “'.join(self.missing)}” in {self.name} was read as missing.")
            self._rewrite(pl.first().replace(words.to_list(), None))

    def _signs(self) -> None:
        """Blanks around a number, and the dashes and wide digits of other keyboards."""
        if not self._first(r"^\s|\s$|[^ -~]"):
            return
        if given := self._first(rf"{_MINUS}|[{''.join(_WIDE)}]|^[{_BLANKS[2:]}]|[{_BLANKS[2:]}]$"):
            self._tell(given, "a number, though it has characters outside ASCII")
        plain = pl.first().str.strip_chars(_BLANKS).str.replace_many(_WIDE)
        self._rewrite(plain.str.replace_all(rf"(^|[eE]){_MINUS}([0-9.,])", "$1-$2"))

    def _gaps(self) -> None:
        if given := self._first(_SPACED):
            self._tell(given, "a number with a separator of thousands")
            text = pl.first()
            closed = text.str.replace_all(_GAP, "")
            self._rewrite(pl.when(text.str.contains(_SPACED)).then(closed).otherwise(text))

    def _marks(self) -> None:
        """Tells the decimal mark from the separator of thousands."""
        fits = self.odd.str.contains("|".join(_WRITTEN_WITH.values())).all()
        if not fits or not (given := self._first(r",|\.[0-9]{3}\.")):
            return
        pointed = self.texts.filter(self.texts.str.contains(r"\.[0-9]|[0-9]\."))
        own, file = decimal_marks(self.odd) | decimal_marks(pointed), self.file
        usual = file.separator not in (",", "") and "." not in file.marks
        if not own and usual and (file.marks or file.separator == ";"):
            own = {","}
        if own == {"."}:
            self._tell(given, "a number with a separator of thousands")
            self._rewrite(pl.first().str.replace_all(",", "", literal=True))
        elif own == {","} and (pointed.is_empty() or self._first(r"\..*[.,]")):  # 1.234,5
            if usual or self.expected or file.has_decimal_commas:
                self.respelled = self.respelled or given
                self.notes.append(DECIMAL_COMMA)
                plain = pl.first().str.replace_all(".", "", literal=True)
                plain = pl.first() if pointed.is_empty() else plain
                self._rewrite(plain.str.replace(",", ".", literal=True))
        else:
            self.doubt = (
                f"{self.name} was read as text, since the comma in “{given}” may be a decimal mark "
                "or separate thousands. Write the column with decimal points and no separators."
            )

    def _fortran(self) -> None:
        """NM-TRAN reads 1D3 and 1+3 as 1000, 1-3 as 0.001, and a lone sign as 0."""
        given = self._first(rf"{_FORTRAN}|^[+-]$")
        if not given:
            return
        has_numbers = self.texts.cast(pl.Float64, strict=False).count()
        if not (self.expected or has_numbers or self.file.from_nonmem):
            return
        text = pl.first().str.replace(_FORTRAN, "${1}e${2}${3}").replace(["+", "-"], "0")

        def meaning(written: str) -> str:
            number = pl.Series([written]).to_frame().select(text).item()
            return f"“{written}” in {self.name} as {float(number):g}"

        if span := self._span():
            self.doubt = (
                f"NM-TRAN would read {meaning(span)}. It looks like a range or a date, so the "
                "column was read as text."
            )
            return
        self.notes.append(f"Numbers were read as NM-TRAN reads them: {meaning(given)}.")
        self._rewrite(text)

    def _span(self) -> str | None:
        """A text such as 18-65 or 2024-03. Among amounts and results, only the date is one."""
        ends = self.odd.str.extract_groups(r"^([0-9.]+)-([0-9]+)$").struct.unnest()
        low, high = (each.cast(pl.Float64, strict=False) for each in ends)
        found = self.odd.str.contains(r"^(19|20)[0-9]{2}-[01][0-9]$")
        if not (self.is_quantity or self.file.from_nonmem):
            found |= low < high
        return next(iter(self.odd.filter(found)), None)
