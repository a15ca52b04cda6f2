"""The types that all readers share: the `Source` that they take, the `Reading` and its notes."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath

from pmxspec.document import Document, Edition, Package, Variable, unread
from pmxspec.readers import expansion

_PLACES_SHOWN = 3


@dataclass(frozen=True)
class Source:
    """A file to be read, with what the user has said about how to read it."""

    name: str
    """The name of the file, without its folder. It never decides the format."""
    content: bytes
    companion: Callable[[str], bytes | None] = lambda _: None
    """Another file that this one names, such as a lookup, if the user has supplied it."""
    encoding: str = ""
    """The user's word on a text file that does not mark its encoding."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a house-style table, the field that the user has chosen for each heading."""
    sheets: Collection[str] = ()
    """For a workbook, the sheets of variables that the user has chosen, if any."""

    @classmethod
    def among(
        cls,
        name: str,
        content: bytes,
        others: Mapping[str, bytes],
        encoding: str,
        columns: Mapping[str, str],
    ) -> "Source":
        """Uploaded files have no folders, so a path finds the one with its last part."""
        known = {key.casefold(): each for key, each in others.items()}

        def companion(path: str) -> bytes | None:
            return known.get(PureWindowsPath(path).name.casefold())

        return cls(name, content, companion, encoding, columns)


@dataclass(frozen=True)
class Note:
    """One thing that was not understood, left out or changed, and every place where it was."""

    message: str
    places: tuple[str, ...]

    def __str__(self) -> str:
        more = len(self.places[_PLACES_SHOWN:])
        return self._at(self.places[:_PLACES_SHOWN], f" and {more:,} more" * bool(more))

    def in_full(self) -> str:
        return self._at(self.places)

    def _at(self, places: tuple[str, ...], more: str = "") -> str:
        shown = "; ".join(filter(None, places))
        return f"{shown}{more}: {self.message}" if shown else self.message


class Notes:
    """Collects notes. Those with the same message become one."""

    def __init__(self) -> None:
        self._places: dict[str, dict[str, None]] = {}
        self.stamps: dict[str, str] = {}
        self.untyped: set[str] = set()
        self.typeless: set[tuple[str, str]] = set()
        self.characters, self.terms = expansion.characters(), expansion.terms()
        """What has been read so far, with each use of what the file shares."""

    def add(self, place: str, message: str) -> None:
        """`place` is as in `Line 12` or `Sheet Variables, row 4, column F`."""
        self._places.setdefault(message, {})[place] = None

    def all(self) -> tuple[Note, ...]:
        return tuple(Note(message, tuple(places)) for message, places in self._places.items())


@dataclass(frozen=True)
class Reading:
    """The result of reading a file: its format, its study and datasets, and the notes."""

    format: str
    """What the file was recognised as, in words: `Define-XML 2.0`."""
    package: Package
    notes: tuple[Note, ...] = ()
    stamps: Mapping[str, str] = field(default_factory=dict)
    """For a file of ours, the SHA-256 of what each dataset was made from, by its name."""
    untyped: Collection[str] = ()
    """The names of the variables that are Char only because the file gives them no type."""
    edition: Edition | None = None
    """For a version that comes from a site, with its history and signatures."""
    typeless: Collection[tuple[str, str]] = ()
    """The dataset and name of each variable whose type is blank, rather than not understood."""

    def with_blank_types_marked(self, known: Collection[str] = ()) -> "Reading":
        """With a mark that `unread.of` finds on each such variable, but for the `known` names.

        A file that is applied to a draft need not repeat the types that the draft has.
        """

        def marked(document: Document, variable: Variable) -> Variable:
            blank = (document.general.dataset_name, variable.name) in self.typeless
            if not blank or variable.name.upper() in known:
                return variable
            mark = {"name": unread.attribute_name(Variable, "type"), "value": unread.NO_TYPE}
            return variable.replace(extras=[*variable.extras, {"id": "type", **mark}])

        if not self.typeless:
            return self
        datasets = [
            document.replace(variables=[marked(document, each) for each in document.variables])
            for document in self.package.datasets
        ]
        return replace(self, package=self.package.replace(datasets=datasets), typeless=())
