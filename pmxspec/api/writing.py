"""`write`, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pmxspec.api import arguments, notebook, saving
from pmxspec.api.checking import chosen_roles
from pmxspec.api.data import Data, dataset_name, opened, paths
from pmxspec.api.specification import Spec, read_spec
from pmxspec.building import conforming, self_check
from pmxspec.checks import checking, nonmem_file
from pmxspec.data import type_conversion
from pmxspec.data.table import Hints
from pmxspec.errors import UsageError


@dataclass(frozen=True, repr=False)
class Written:
    """A data file that has been saved."""

    path: Path
    warnings: list[str]
    """What was changed or left out on the way, and what a check of the file finds."""
    left_out: dict[str, str] = field(default_factory=dict)
    """For a study's ZIP file: the datasets that are not in it, each with the reason."""

    def __repr__(self) -> str:
        return notebook.summary(f"Saved as {self.path}", self._said)

    def _repr_html_(self) -> str:
        return notebook.html("summary", summary=f"Saved as {self.path}", warnings=self._said)

    @property
    def _said(self) -> list[str]:
        return [*(f"{n} is left out. {why}" for n, why in self.left_out.items()), *self.warnings]


def write(
    data: Data,
    spec: Spec,
    path: arguments.PathLike,
    *,
    dataset: str | None = None,
    roles: Mapping[str, str | None] | None = None,
    names: arguments.Names = (),
    encoding: str = "",
    sheet: str = "",
) -> Written:
    """Saves a dataset as its specification says: ordered, rounded, coded, labelled and sorted.

    What would not fit is refused, and never cut.

    Args:
        data: A file in any format, or a data frame.
        spec: The specification.
        path: Ends in .xpt, .json, .ndjson, .dsjc or .parquet, or in .csv for NONMEM's file.
        dataset: Which of its datasets this is. By default, the one that `data` is named after.
        roles: As for `check`, and so are `names`, `encoding` and `sheet`.
    """
    source, suffix = opened(data), ending_of(path, conforming.SUFFIXES)
    likely = dataset_name(source) or dataset_name(Path(path))
    spec = read_spec(spec).for_dataset(dataset, likely)
    document = spec.document
    hints = Hints.of(document, arguments.names(names, "names"), encoding, sheet)
    hints = replace(hints, text={*hints.text} - type_conversion.untyped(document))
    with spec.explaining(), arguments.reading(source):
        chosen = chosen_roles(roles)
        table = nonmem_file.read(source, document, hints).table
        content, notes = conforming.write(table, document, suffix, chosen)
    target = saving.save(path, content, paths(source, spec.path))
    written = {"", *(variable.name.upper() for variable in document.variables)}
    options = checking.Options({r: key for r, key in chosen.items() if key.upper() in written})
    notes += self_check.warnings(content, str(path), spec.edition, table.frame.height, options)
    return Written(target, [*spec.sourced_warnings, *notes])


def ending_of(path: arguments.PathLike, endings: Sequence[str]) -> str:
    """Returns the first of `endings` that the file's name has."""
    name = arguments.path(path, "path").name.lower()
    if not (ending := next((each for each in endings if name.endswith(each)), None)):
        raise UsageError(f"{path} must end in {', '.join(endings)}.")
    return ending
