"""`build` and `build_all`, and the datasets that they return."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import polars as pl

from pmxspec.api import arguments, notebook, saving
from pmxspec.api.data import paths
from pmxspec.api.sources import SourceData, opened
from pmxspec.api.specification import Spec, Specification, read_spec
from pmxspec.api.writing import Written, ending_of
from pmxspec.building import conforming, runner, self_check
from pmxspec.building.runner import Progress
from pmxspec.building.sources import Sources
from pmxspec.data import tabular
from pmxspec.errors import Error, UsageError
from pmxspec.wording import counted
from pmxspec.writers.errors import RenderError

_ROWS_SHOWN = 10


@dataclass(frozen=True, repr=False, eq=False)
class Built(runner.Built):
    """A dataset that has been built from its sources."""

    spec: Specification
    notes: list[str]
    """What the build had to take on trust or to change."""
    inputs: tuple[Path, ...] = ()
    prerequisites: "BuiltStudy | None" = None
    """The study's other datasets that were built first, because this one reads them."""

    @property
    def name(self) -> str:
        return self.spec.name.upper()

    @cached_property
    def data(self) -> pl.DataFrame:
        """The records. Numbers are Float64, and dates and times have polars' own types."""
        return tabular.with_dates(self.table, self.spec.document)

    @property
    def warnings(self) -> list[str]:
        """All that whoever uses the dataset should know of its specification and its sources."""
        first = [] if self.prerequisites is None else self.prerequisites.warnings
        empty = (f"{self.name}.{name} is left empty. {why}" for name, why in self.unbuilt.items())
        return _once([*self.spec.sourced_warnings, *first, *empty, *self.notes])

    @property
    def summary(self) -> str:
        variables = len(self.spec.variables)
        filled = f"{variables - len(self.unbuilt)} of {variables} variables"
        return f"{self.name}: {self.table.frame.height:,} records, and {filled}"

    def with_prerequisites(self) -> "BuiltStudy":
        first = BuiltStudy() if self.prerequisites is None else self.prerequisites
        return BuiltStudy({**first.results, self.name: self}, [*first.notes, *self.notes])

    def encode(self, ending: str, notes: list[str]) -> bytes:
        """Returns the content of a file with this ending, and adds to `notes` what that changed."""
        return conforming.encoded(self.table, self.spec.document, ending, notes)

    def save(self, path: arguments.PathLike) -> Written:
        """Saves the dataset and checks the file.

        The ending gives the format: .xpt, .json, .ndjson, .dsjc, .parquet, .csv, or _nm.csv for
        NONMEM's file.
        """
        notes: list[str] = []
        content = self.encode(ending_of(path, conforming.ENDINGS), notes)
        target = saving.save(path, content, self.inputs)
        return Written(target, _once([*notes, *self.findings_in(content, str(path), notes)]))

    def findings_in(self, content: bytes, name: str, said: Iterable[str] = ()) -> list[str]:
        """Returns what a check finds in a file of this dataset, unless it has been said."""
        rows, known = self.table.frame.height, [*self.notes, *said]
        found = self_check.warnings(
            content, name, self.spec.edition, rows, said=known, unbuilt=self.unbuilt
        )
        return list(found)

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __repr__(self) -> str:
        return notebook.summary(self.summary, self.warnings)

    def _repr_html_(self) -> str:
        return notebook.html("built", built=self, rows=tabular.preview(self.data, _ROWS_SHOWN))


class _NotBuilt(UsageError, KeyError):
    """A dataset is asked for that the result does not hold."""


@dataclass(frozen=True, repr=False, eq=False)
class BuiltStudy(Mapping[str, Built]):
    """The datasets of a study by their names, in the order in which they were built."""

    results: dict[str, Built | str] = field(default_factory=dict)
    """Each dataset, or why it could not be built."""
    notes: list[str] = field(default_factory=list)

    @property
    def failures(self) -> dict[str, str]:
        return {name: why for name, why in self.results.items() if isinstance(why, str)}

    @property
    def ok(self) -> bool:
        """Whether every dataset was built."""
        return not self.failures

    @property
    def warnings(self) -> list[str]:
        failed = (f"{name} was not built. {why}" for name, why in self.failures.items())
        return _once([*failed, *(w for each in self.values() for w in each.warnings), *self.notes])

    def save(self, path: arguments.PathLike) -> Written:
        """Saves a ZIP file with each dataset as XPT, and checks them.

        One that XPT cannot hold is left out, and spares the rest.
        """
        ending_of(path, [".zip"])
        content, results = runner.zipped((each.document, each) for each in self.values())
        outcomes = dict(zip(self, (outcome for _, outcome in results), strict=True))
        left_out = self.failures | {n: why for n, why in outcomes.items() if isinstance(why, str)}
        if not (saved := [each for name, each in self.items() if name not in left_out]):
            raise RenderError(" ".join(f"{name}: {why}" for name, why in [*left_out.items()][:3]))
        target = saving.save(path, content, (each for built in saved for each in built.inputs))
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = zip(archive.namelist(), saved, strict=True)
            found = [
                line
                for name, built in files
                for line in (*built.table.notes, *built.findings_in(archive.read(name), name))
            ]
        return Written(target, _once(found), left_out)

    def __getitem__(self, name: str) -> Built:
        found = self.results.get(str(name).upper(), f"The study has {', '.join(self.results)}.")
        if isinstance(found, str):
            raise _NotBuilt(f"{name} was not built. {found}")
        return found

    def __bool__(self) -> bool:
        """`ok`, so that `assert pmxspec.build_all(...)` cannot pass over a failure."""
        return self.ok

    def __iter__(self) -> Iterator[str]:
        return (name for name, each in self.results.items() if isinstance(each, Built))

    def __len__(self) -> int:
        return len(self.results) - len(self.failures)

    @property
    def summary(self) -> str:
        return f"{len(self)} of {counted(len(self.results), 'dataset')} built"

    def __repr__(self) -> str:
        lines = [self.summary, *(each.summary for each in self.values())]
        return notebook.summary("\n".join(lines), self.warnings)

    def _repr_html_(self) -> str:
        lines = [each.summary for each in self.values()]
        return notebook.html("summary", summary=self.summary, lines=lines, warnings=self.warnings)


def build(
    spec: Spec,
    sources: SourceData,
    *,
    dataset: str | None = None,
    encoding: str = "",
    progress: Progress = lambda _: None,
) -> Built:
    """Builds a dataset from its sources, by the specification's mappings, origins and formulas.

    Args:
        spec: The specification. If the dataset reads others that it describes, and they are not
            among the sources, they are built first.
        sources: A folder, a list of folders to pool, `example:simulated`, or a dictionary with a
            file or a data frame for each source, or a list of them to stack.
        dataset: The one to build, if the specification describes several.
        encoding: That of source files which are not UTF-8.
        progress: Is called now and then with the part that is done, from 0 to 1.
    """
    spec = read_spec(spec).for_dataset(dataset)
    arguments.require_function(progress, "progress")
    with spec.explaining(), opened(sources, encoding) as found:
        first = _build_each(_needed(spec, found), found, lambda _: None)
        told = len(found.notes)
        try:
            result = runner.build(spec.document, found, progress)
        except Error as error:
            for name, why in first.failures.items():
                error.add_note(f"{name} was not built. {why}")
            raise
        return _built(spec, result, found, told, first)


def build_all(
    spec: Spec, sources: SourceData, *, encoding: str = "", progress: Progress = lambda _: None
) -> BuiltStudy:
    """Builds every dataset of a study, each after those that it reads. Arguments are as `build`'s.

    A dataset that cannot be built is among the `failures`, and does not stop the others.
    """
    if not (spec := read_spec(spec)).documents:
        raise UsageError(f"{spec.source} describes no dataset.")
    arguments.require_function(progress, "progress")
    with spec.explaining(), opened(sources, encoding) as found:
        each = [spec.select(document.general.dataset_name) for document in spec.documents]
        return _build_each(each, found, progress)


def _needed(spec: Specification, found: Sources) -> list[Specification]:
    """The study's datasets that this one reads, directly or not, and that the sources lack."""
    wanted = {spec.name.upper(): spec}
    for each in (queue := [spec]):
        for name in runner.needed_by(each.document):
            if name not in found and name not in wanted and spec.package.find(name):
                wanted[name] = spec.select(name)
                queue.append(wanted[name])
    return queue[1:]


def _build_each(specs: Sequence[Specification], found: Sources, progress: Progress) -> BuiltStudy:
    named, study = {each.name.upper(): each for each in specs}, BuiltStudy()
    told = len(found.notes)
    for document, result in runner.build_all([each.document for each in specs], found, progress):
        name = document.general.dataset_name.upper()
        if isinstance(result, str):
            study.results[name] = result
        else:
            study.results[name] = _built(named[name], result, found, told)
        study.notes.extend(found.notes[told:])
        told = len(found.notes)
    return study


def _built(
    spec: Specification,
    result: runner.Built,
    found: Sources,
    told: int,
    first: BuiltStudy | None = None,
) -> Built:
    """`told` counts the sources' notes that are of earlier datasets."""
    inputs, notes = paths(spec.path, *found.used.values()), _once(found.notes[told:])
    return Built(**vars(result), spec=spec, notes=notes, inputs=inputs, prerequisites=first)


def _once(lines: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(lines))
