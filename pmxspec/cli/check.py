"""`pmxspec check`: check a dataset, with no database. The data never leaves the machine."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from pmxspec.checks import checking, reports
from pmxspec.checks.reports.report import Report, Waiver
from pmxspec.checks.rules import RULES
from pmxspec.cli import data, output
from pmxspec.cli.errors import CommandError
from pmxspec.data.pharmacometric import roles, tools
from pmxspec.document import Package
from pmxspec.readers import files, sheets, spec_notes, text
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Note, Notes, Source
from pmxspec.readers.tables import Table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="the dataset, in any format")
    data.add_options(parser, required=False)
    parser.add_argument("--format", type=str.lower, choices=reports.MEDIA_TYPES)
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: the screen")
    parser.add_argument("--subjects", metavar="DATA", help="the study's ADSL or DM")
    parser.add_argument(
        "--role",
        action="append",
        default=[],
        metavar="ROLE=COLUMN",
        help=f"the column, or none, of: {', '.join(roles.NAMES)}",
    )
    parser.add_argument(
        "--baseline", type=data.names, default=(), metavar="A,B", help="more covariates"
    )
    parser.add_argument(
        "--tool", type=str.lower, choices=tools.TOOLS, help="default: told from the data"
    )
    parser.add_argument("--waivers", metavar="CSV", help="with the columns rule, variable, reason")


def run(arguments: Namespace) -> int:
    path, format_ = Path(arguments.data), arguments.format or _format_of(arguments.output)
    if format_ == "xlsx" and arguments.output == "-":
        raise CommandError("A workbook needs a file: add -o report.xlsx.")
    edition, package, notes = (
        data.read_specification(arguments) if arguments.spec else (None, Package(), ())
    )
    waivers = _waivers(Path(arguments.waivers)) if arguments.waivers else {}
    subjects = Path(arguments.subjects) if arguments.subjects else _beside(path, package)
    with data.reading(path):
        report = checking.check(
            path,
            edition,
            _options(arguments),
            subjects=subjects,
            notes=_besides_findings(notes, package),
            figures=format_ == "html",
        )
    _waive(report, waivers)
    sources = [arguments.data, arguments.spec, arguments.waivers, subjects]
    output.write(arguments.output, reports.render(report, format_), sources)
    return 0 if report.is_clean else 1


def _options(arguments: Namespace) -> checking.Options:
    return checking.Options(
        roles=roles.chosen(arguments.role),
        baseline=arguments.baseline,
        names=arguments.names,
        encoding=arguments.encoding,
        sheet=arguments.sheet or ("" if arguments.spec else arguments.dataset or ""),
        tool=arguments.tool or "",
    )


def _besides_findings(notes: Sequence[Note], package: Package) -> list[str]:
    """The reader's notes, but for those on a variable: they are findings in its dataset's check."""
    general = set(spec_notes.warnings(package.datasets, notes))
    return [str(note) for note in notes if str(note) in general]


def _format_of(file: str) -> str:
    suffix = Path(file).suffix.lower()[1:]
    return suffix if suffix in reports.MEDIA_TYPES else "text"


def _beside(path: Path, package: Package) -> Path | None:
    """The study's ADSL or DM, if it lies beside the data in the same format."""
    for name in ("ADSL", "DM"):
        if package.find(name) and path.stem.upper() not in ("ADSL", "DM"):
            for spelt in (name.lower(), name):
                if (file := path.with_name(spelt + path.suffix)).is_file():
                    return file
    return None


def _waivers(path: Path) -> dict[tuple[str, str], str]:
    with data.reading(path):
        notes = Notes()
        sheet = sheets.from_csv(text.decode(Source(path.name, files.content(path)), notes))
        headings = {name: name for name in ("rule", "variable", "reason")}
        if not (table := Table.find(sheet, headings, headings)):
            raise ReadError("It needs the columns rule, variable and reason.")
        found = {}
        for record in table.records(notes):
            if record["rule"].lower() not in RULES or not record["reason"]:
                raise ReadError(f"{record.place()} needs the ID of a rule, and a reason.")
            found[record["rule"].lower(), record["variable"].upper()] = record["reason"]
    return found


def _waive(report: Report, waivers: dict[tuple[str, str], str]) -> None:
    unused = dict.fromkeys(waivers)
    for finding in report.findings:
        for key in ((finding.rule, "*"), (finding.rule, finding.variable.upper())):
            if key in waivers:
                finding.waiver = Waiver(reason=waivers[key])
                unused.pop(key, None)
    report.notes += [f"The waiver of {' '.join(key).strip()} matches nothing." for key in unused]
