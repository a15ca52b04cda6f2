"""`read_spec`, and the specification that it returns."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from pmxspec.api import arguments, notebook
from pmxspec.document import Document, Edition, Package, Variable, cells
from pmxspec.errors import Error, UsageError
from pmxspec.formulas import library
from pmxspec.readers import files, house_style, spec_notes
from pmxspec.readers.errors import ColumnsNeeded, ReadError
from pmxspec.readers.reading import Note, Reading
from pmxspec.readers.tables import plain

_BUILT_IN = {"template": "pmxspec.builtin.templates", "example": "pmxspec.builtin.examples"}
_OF_DATA = (".xpt", ".sas7bdat", ".parquet", ".rds", ".rda", ".rdata", ".ndjson", ".dsjc")
_AN_EXAMPLE = "columns={'Field': 'name'}"


class Problem(NamedTuple):
    """A rule that the specification itself breaks. An error would block its submission."""

    severity: str
    rule: str
    dataset: str
    place: str
    message: str


@dataclass(frozen=True, repr=False)
class Specification:
    """The specification of one dataset, or those of a study, with what its reader noticed."""

    package: Package
    """All that the source says, whichever dataset is selected."""
    source: str = "The specification"
    notes: tuple[Note, ...] = ()
    editions: tuple[Edition, ...] = ()
    """If the datasets are versions on a site: each with its history and signatures."""
    selected: str | None = None
    path: Path | None = None
    """The file that it was read from."""
    format: str = "pmxspec"
    """What the source was recognised as, such as `Define-XML 2.0`."""

    @classmethod
    def of(cls, *editions: Edition) -> "Specification":
        """Returns the specification of versions that a site has stored."""
        return cls(Package(datasets=tuple(e.document for e in editions)), editions=editions)

    @property
    def datasets(self) -> list[str]:
        """The names of all the datasets in the source."""
        return self.package.names()

    def select(self, dataset: str) -> "Specification":
        """Returns that of one dataset. A build can still draw on the study's others."""
        if not isinstance(dataset, str):
            raise arguments.wrong_type("dataset", "a name", dataset)
        if not self.package.find(dataset):
            raise self._not_among(f"has no dataset {dataset}")
        return replace(self, selected=dataset)

    def for_dataset(self, dataset: str | None, likely: str = "") -> "Specification":
        """Selects `dataset`, or else the only one, or else the `likely` one, or says why not."""
        if dataset is not None:
            return self.select(dataset)
        if self.selected is not None or len(self.package.datasets) == 1:
            return self
        if likely and self.package.find(likely):
            return self.select(likely)
        raise self._not_among("needs dataset=")

    @cached_property
    def documents(self) -> tuple[Document, ...]:
        """The content of the selected dataset's specification, or else that of each."""
        found = self.package.datasets
        if self.selected is not None and (one := self.package.find(self.selected)):
            found = (one,)
        # A file that was edited by hand may call a library formula of which it has no copy.
        return found if self.editions else tuple(library.pinned(d, library.builtin) for d in found)

    @property
    def selection(self) -> Package:
        """The study with only the selected dataset, if one is selected."""
        if self.selected is None:
            return self.package.replace(datasets=self.documents)
        return self.package.narrowed_to(self.document)

    @property
    def document(self) -> Document:
        """The content of the one dataset's specification."""
        return self.for_dataset(None).documents[0]

    @cached_property
    def edition(self) -> Edition:
        """The one dataset's specification as exports name it: with its hash and signatures."""
        stored = (each for each in self.editions if each.document is self.document)
        return next(stored, None) or Edition.of(self.document)

    @property
    def name(self) -> str:
        return self.document.general.dataset_name

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.document.variables

    @property
    def approved(self) -> bool:
        """Whether it comes from a site on which a signature covers it. A file is never so."""
        return bool(self.editions) and all(each.approved for each in self.editions)

    @property
    def warnings(self) -> list[str]:
        """What the reader did not understand, left out or changed."""
        return list(spec_notes.warnings(self.documents, self.notes))

    @property
    def sourced_warnings(self) -> list[str]:
        """The `warnings`, each after the name of the source, to stand among those on data."""
        return [f"{self.source}: {each}" for each in self.warnings]

    @cached_property
    def findings(self) -> list[Problem]:
        """The rules that it breaks, errors first."""
        from pmxspec import validation

        found = (
            Problem(
                f.severity, f.rule, d.general.dataset_name, cells.describe(d, f.path), f.message
            )
            for d in self.documents
            for f in validation.check(d)
        )
        return sorted(found, key=lambda each: each.severity != "error")

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Adds the reader's warnings to an error, since they may be its cause."""
        try:
            yield
        except Error as error:
            for warning in self.sourced_warnings:
                error.add_note(warning)
            raise

    def _not_among(self, problem: str) -> UsageError:
        names = ", ".join(name or "one that has no name yet" for name in self.datasets)
        remedy = " Leave out dataset=." * (self.datasets == [""])
        return UsageError(f"{self.source} {problem}; it describes {names or 'none'}.{remedy}")

    def __repr__(self) -> str:
        names = ", ".join(each.general.dataset_name or "no name" for each in self.documents)
        variables = sum(len(each.variables) for each in self.documents)
        return notebook.summary(f"Specification of {names}: {variables:,} variables", self.warnings)

    def _repr_html_(self) -> str:
        return notebook.html("specification", spec=self)


Spec = Specification | Document | arguments.PathLike
"""A specification, or whatever `read_spec` takes."""


def read_spec(
    source: Spec,
    *,
    dataset: str | None = None,
    encoding: str = "",
    columns: Mapping[str, str] | None = None,
    sheets: arguments.Names = (),
    token: str = "",
) -> Specification:
    """Reads a specification in any format that pmxspec imports.

    Args:
        source: A file, `template:NAME`, `example:NAME`, or the address of a version on a site.
        dataset: The one to select, if the source describes several.
        encoding: That of a text file which is not UTF-8.
        columns: For a table in a house style, the field that each heading stands for.
        sheets: The sheets of a workbook that hold the variables, even if they are hidden.
        token: An API token of the site. By default it is taken from PMXSPEC_TOKEN.
    """
    if isinstance(source, Specification):
        spec = source
    elif isinstance(source, Document):
        spec = Specification(Package(datasets=(source,)))
    elif arguments.is_path(source):
        chosen = [sheets] if isinstance(sheets, str) else arguments.names(sheets, "sheets")
        spec = _read(os.fsdecode(source), encoding, _fields(columns or {}), chosen, token)
    else:
        raise arguments.wrong_type("spec", "a path or what read_spec returns", source)
    return spec if dataset is None else spec.select(dataset)


def _read(
    source: str, encoding: str, columns: Mapping[str, str], sheets: list[str], token: str
) -> Specification:
    (kind, colon, name), path = source.partition(":"), None
    reading: Reading
    try:
        if colon and kind in _BUILT_IN:
            reading = Reading(kind, Package(datasets=(import_module(_BUILT_IN[kind]).load(name),)))
        elif colon and kind.lower() in ("http", "https"):
            reading = import_module("pmxspec.readers.remote").read(source, token)
        else:
            path = arguments.path(source, "spec").absolute()
            reading = files.load(path, encoding=encoding, columns=columns, sheets=sheets)
    except ColumnsNeeded as error:
        raise ColumnsNeeded(f"{source}: {error} For example: {_AN_EXAMPLE}.") from None
    except (LookupError, ReadError) as error:
        raise ReadError(f"{source}: {_if_it_is_data(path) or error}") from None
    if reading.edition:
        return replace(Specification.of(reading.edition), source=source)
    return Specification(reading.package, source, reading.notes, path=path, format=reading.format)


def _if_it_is_data(path: Path | None) -> str:
    """The arguments may have been given in the wrong order."""
    is_data = path and path.suffix.lower() in _OF_DATA and path.is_file()
    return "This is data, and not a specification. draft makes one from it." if is_data else ""


def _fields(columns: Mapping[str, str]) -> dict[str, str]:
    if not isinstance(columns, Mapping):
        raise arguments.wrong_type("columns", f"a dictionary, as in {_AN_EXAMPLE}", columns)
    found = {}
    for heading, given in columns.items():
        field = "data_type" if str(given).lower() == "type" else given
        found[plain(str(heading))] = field and arguments.choice(
            field, house_style.FIELDS, "columns"
        )
    return found
