"""`check`, and the report that it returns."""

from collections.abc import Callable, Mapping
from pathlib import Path

from pmxspec.api import arguments, notebook, saving
from pmxspec.api.data import Data, dataset_name, opened, paths
from pmxspec.api.specification import Spec, Specification, read_spec
from pmxspec.checks import checking, reports
from pmxspec.checks import report as stored
from pmxspec.checks import waivers as waiving
from pmxspec.data.files import Input
from pmxspec.data.pharmacometric import tools
from pmxspec.data.pharmacometric.roles import chosen
from pmxspec.errors import UsageError
from pmxspec.readers import spec_notes
from pmxspec.readers.reading import Notes

_PART_FOR_READING = 0.3
_TEXT = ("", ".txt", ".text", ".log")


class Report(stored.Report):
    """What a check has found, and what it has not looked at."""

    _inputs: tuple[Path, ...] = ()

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that were read for it."""
        return self._inputs

    @property
    def ok(self) -> bool:
        """Whether no error and no warning is left unwaived: `pmxspec check` would exit with 0."""
        return self.is_clean

    def render(self, format: str = "text") -> bytes:
        """Returns the report as `text`, `json`, `html` or `xlsx`."""
        return reports.render(self, arguments.choice(format, reports.MEDIA_TYPES, "format"))

    def save(self, path: arguments.PathLike, format: str = "") -> Path:
        """Saves the report. Unless it is given, the format goes by the file's ending."""
        target = arguments.path(path, "path")
        if not format and format_of(target) == "text" and target.suffix.lower() not in _TEXT:
            raise UsageError(f"{path} must end in .txt, .json, .html or .xlsx, or give format=.")
        content = self.render(format or format_of(target))
        return saving.save(path, content, self._inputs)

    def __bool__(self) -> bool:
        """`ok`, so that `assert pmxspec.check(...)` cannot pass over findings."""
        return self.ok

    def __repr__(self) -> str:
        return self.render().decode().rstrip()

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from pmxspec.checks.reports import html

        return notebook.html("report", report=self, body=html.body(self))


def check(
    data: Data,
    spec: Spec | None = None,
    *,
    dataset: str | None = None,
    subjects: Data | None = None,
    waivers: arguments.PathLike | Mapping[str, str] | None = None,
    roles: Mapping[str, str | None] | None = None,
    baseline: arguments.Names = (),
    tool: str = "",
    names: arguments.Names = (),
    encoding: str = "",
    sheet: str = "",
    title: str = "",
    plots: bool = True,
    draft: bool = False,
    progress: Callable[[float], object] = lambda _: None,
) -> Report:
    """Checks a dataset, against its specification or by itself.

    Args:
        data: A file in any format, or a data frame.
        spec: The specification. Without one, only the rules that need none are run.
        dataset: Which of its datasets this is. By default, the one that the file is named after.
        subjects: The study's ADSL or DM. By default, the one beside the file, if `spec` has one.
        waivers: The reason for each `"rule VARIABLE"` or whole `"rule"`, or a CSV file of them.
        roles: The column of each role that is not found by its name, as `{"time": "HOUR"}`.
        baseline: More covariates that must not change within a subject.
        tool: The program that the data is for, if it is not to be detected.
        names: The columns of a file that has no header.
        encoding: That of a text file which is not UTF-8.
        sheet: The sheet of a workbook, or the object of an R workspace.
        title: What the report calls the data. By default, the file's name.
        plots: Whether the report gets its plots.
        draft: Whether the report also gets a drafted specification, which spares a second reading.
        progress: Is called now and then with the part that is done, from 0 to 1.
    """
    source = opened(data)
    arguments.require_function(progress, "progress")
    specified = None if spec is None else read_spec(spec).for_dataset(dataset, dataset_name(source))
    waivers_file = arguments.path(waivers, "waivers") if arguments.is_path(waivers) else None
    notes = Notes()
    with arguments.reading(waivers_file or "waivers"):
        reasons = waiving.read(waivers_file, encoding, notes) if waivers_file else _reasons(waivers)
    known = _beside(source, specified) if subjects is None else opened(subjects, "subjects")

    def advance(done: int, rules: int) -> None:
        progress(_PART_FOR_READING + (1 - _PART_FOR_READING) * done / rules)

    with arguments.reading(title or source):
        options = checking.Options(
            roles=chosen_roles(roles),
            baseline=arguments.names(baseline, "baseline"),
            names=arguments.names(names, "names"),
            encoding=encoding,
            sheet=sheet or ("" if specified else dataset or ""),
            tool=tool and arguments.choice(tool, tools.TOOLS, "tool"),
        )
        found = checking.check(
            source,
            specified.edition if specified else None,
            options,
            name=title,
            subjects=known,
            notes=_besides_findings(specified) if specified else (),
            figures=plots,
            draft=draft,
            progress=advance,
        )
    found.notes += [f"In the waivers: {note}" for note in notes.all()]
    waiving.apply(reasons, found)
    report = Report.model_construct(**dict(found))
    report._inputs = paths(source, known, waivers_file, specified and specified.path)
    return report


def chosen_roles(roles: Mapping[str, str | None] | None) -> dict[str, str]:
    """Checks the argument `roles`, in which None says that no column has the role."""
    if not isinstance(roles, Mapping | None):
        raise arguments.wrong_type("roles", "a dictionary, as in roles={'time': 'HOUR'}", roles)
    return chosen(f"{role}={name or ''}" for role, name in (roles or {}).items())


def format_of(path: Path) -> str:
    """The format of a report that is saved under this name."""
    suffix = path.suffix.lower()[1:]
    return suffix if suffix in reports.MEDIA_TYPES else "text"


def _reasons(waivers: object) -> waiving.Waivers:
    if not isinstance(waivers, Mapping | None):
        raise arguments.wrong_type("waivers", "a path or a dictionary", waivers)
    found = []
    for key, reason in (waivers or {}).items():
        if not (isinstance(key, str) and isinstance(reason, str)):
            raise UsageError("waivers= must be written as in {'codelist SEX': 'The reason'}.")
        rule, _, variable = key.strip().partition(" ")
        found.append(waiving.entry(rule, variable.strip() or "*", reason, f"“{key}”"))
    return dict(found)


def _besides_findings(spec: Specification) -> list[str]:
    """The reader's notes, but for those on a variable: they are findings in its dataset's check."""
    general = set(spec_notes.warnings(spec.package.datasets, spec.notes))
    return [str(note) for note in spec.notes if str(note) in general]


def _beside(data: Input, spec: Specification | None) -> Path | None:
    """The study's ADSL or DM, if it lies beside the data in the same format."""
    if not (spec and isinstance(data, Path)) or data.stem.upper() in ("ADSL", "DM"):
        return None
    for name in filter(spec.package.find, ("ADSL", "DM")):
        for spelt in (name.lower(), name):
            if (file := data.with_name(spelt + data.suffix)).is_file():
                return file
    return None
