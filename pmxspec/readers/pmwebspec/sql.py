"""Parses the rows in a dump by mysqldump, mariadb-dump or phpMyAdmin. No statement is ever run."""

import codecs
import gzip
import io
import re
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pmxspec import limits
from pmxspec.readers.errors import ReadError

MAX_MEGABYTES = limits.DUMP_BYTES // limits.MB

_TOKEN = re.compile(
    r"""(?:\s++|--[^\n]*+|\#[^\n]*+|/\*.*?\*/)*+
    (?: '(?P<text>(?:[^'\\]++|\\.|'')*+)' | `(?P<name>[^`]*+)` | "(?P<other>(?:[^"\\]++|\\.)*+)"
      | (?P<word>[\w.+-]++) | (?P<sign>(?!/\*)[^'"`]) | (?P<open>.+) | \Z )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(.)|''", re.DOTALL)
_ESCAPES = {"0": "\0", "b": "\b", "n": "\n", "r": "\r", "t": "\t", "Z": "\x1a"}
_NOT_A_COLUMN = ("PRIMARY", "KEY", "UNIQUE", "CONSTRAINT", "INDEX", "FULLTEXT", "FOREIGN", "CHECK")
# MySQL's latin1 is Windows-1252, with the five bytes that this lacks left as they are.
_LATIN1 = "".join(bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(256))


@dataclass(frozen=True)
class Row:
    """A row of a table in the dump, with its line. A cell is decoded when it is asked for."""

    table: str
    line: int
    cells: dict[str, bytes]
    """NULL is empty."""
    encoding: str
    damage: str = ""

    def __getitem__(self, column: str) -> str:
        content = self.cells.get(column, b"")
        if self.encoding != "latin1":
            try:
                return content.decode()
            except UnicodeDecodeError:
                pass
        return codecs.charmap_decode(content, "strict", _LATIN1)[0]

    @property
    def place(self) -> str:
        return f"Line {self.line}, table {self.table}"

    def at(self, column: str) -> Callable[[], str]:
        return lambda: f"{self.place}, {column}"


Token = tuple[str, str, int]
"""Its kind, its text, and its line."""


def read(content: bytes) -> dict[str, list[Row]]:
    """The rows of each table, in the order of the dump."""
    # One character for each byte, since a blob is in no encoding.
    text = _unpacked(content).decode("latin-1")
    if re.search(r"^-- (MySQL|MariaDB) dump", text[:500], re.MULTILINE) and (
        "-- Dump completed" not in text[-500:]
    ):
        raise ReadError("The dump lacks its last line, “-- Dump completed”, so it was cut off.")
    names = re.search(r"SET NAMES '?(\w+)", text[:5_000], re.IGNORECASE)
    encoding = names[1].lower() if names else "utf8"
    columns: dict[str, list[str]] = {}
    tables: dict[str, list[Row]] = defaultdict(list)
    for statement in _statements(text):
        start = [word.upper() for _, word, _ in statement[:2]]
        if start == ["CREATE", "TABLE"]:
            table, rest = _named(statement, "(")
            firsts = (each[0] for _, group in _groups(rest) for each in group if each)
            columns[table] = [
                word.lower() for kind, word, _ in firsts if kind == "name" or _is_column(word)
            ]
            tables.setdefault(table, [])
        elif start[:1] in (["INSERT"], ["REPLACE"]):
            for row in _inserted(statement, columns, encoding):
                tables[row.table].append(row)
    return dict(tables)


def _is_column(word: str) -> bool:
    return word.upper() not in _NOT_A_COLUMN


def _unpacked(content: bytes) -> bytes:
    limit = MAX_MEGABYTES * 2**20
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limit + 1)
        except (OSError, EOFError, zlib.error):
            raise ReadError("The compressed dump is damaged, or was cut off.") from None
    if len(content) > limit:
        raise ReadError(f"The dump is larger than the limit of {MAX_MEGABYTES:,} MB.")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise ReadError(
            "The dump is in UTF-16, as PowerShell’s > writes it, which garbles all but ASCII. "
            "Make it again with mysqldump --result-file=FILE."
        )
    return content.removeprefix(codecs.BOM_UTF8)


def _statements(text: str) -> Iterator[list[Token]]:
    tokens: list[Token] = []
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        if not (kind := match.lastgroup):
            break
        line += text.count("\n", counted, match.start(kind))
        counted = match.start(kind)
        if kind == "open":
            what = "comment" if match[kind].startswith("/*") else "quotation"
            raise ReadError(f"A {what} in line {line} is never closed. The dump was cut off.")
        if (kind, match[kind]) == ("sign", ";"):
            yield tokens
            tokens = []
        else:
            tokens.append((kind, match[kind], line))
    if tokens:
        raise ReadError(f"The statement in line {tokens[0][2]} never ends. This is no whole dump.")


def _named(statement: list[Token], *ends: str) -> tuple[str, list[Token]]:
    """The table of a statement, and all from the first of `ends` on."""
    for index, (kind, word, _) in enumerate(statement):
        if kind in ("sign", "word") and word.upper() in ends:
            return statement[index - 1][1].rpartition(".")[2].lower(), statement[index:]
    raise ReadError(f"The statement in line {statement[0][2]} is not understood.")


def _groups(tokens: list[Token]) -> Iterator[tuple[int, list[list[Token]]]]:
    """The line of each outermost pair of brackets, and what stands between its commas."""
    depth, start, group = 0, 0, list[list[Token]]()
    for token in tokens:
        sign = token[1] if token[0] == "sign" else ""
        depth += {"(": 1, ")": -1}.get(sign, 0)
        if (sign, depth) == ("(", 1):
            start, group = token[2], [[]]
        elif (sign, depth) == (")", 0):
            yield start, group
        elif (sign, depth) == (",", 1):
            group.append([])
        elif depth > 0:
            group[-1].append(token)


def _inserted(statement: list[Token], known: dict[str, list[str]], encoding: str) -> Iterator[Row]:
    table, rest = _named(statement, "(", "VALUES")
    groups = _groups(rest)
    if rest[0][1] == "(":
        columns = [each[0][1].lower() for each in next(groups, (0, []))[1] if each]
    elif not (columns := known.get(table, [])):
        raise ReadError(
            f"Line {statement[0][2]} fills the table {table}, whose columns the dump does not "
            "give. Make it again without --no-create-info."
        )
    for line, group in groups:
        values = [_value(each[-1]) if each else b"" for each in group]
        uneven = f"it has {len(values)} values for {len(columns)} columns"
        cells = dict(zip(columns, values, strict=False))
        yield Row(table, line, cells, encoding, uneven * (len(values) != len(columns)))


def _value(token: Token) -> bytes:
    kind, text, _ = token
    if kind == "word" and re.fullmatch(r"0x(?:[0-9A-Fa-f]{2})*+", text):
        return bytes.fromhex(text[2:])
    if kind == "word" and text.upper() == "NULL":
        return b""
    return _ESCAPE.sub(lambda m: _ESCAPES.get(m[1], m[1]) if m[1] else "'", text).encode("latin-1")
