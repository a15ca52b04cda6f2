"""`pmxspec convert`: write a specification in another format, with no database."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

import pmxspec
from pmxspec.cli import output, progress, specification
from pmxspec.cli.errors import prefixed, tell
from pmxspec.formats import FORMATS
from pmxspec.readers import spec_notes

_FINDINGS_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "spec", metavar="SPEC", help="a file, template:NAME, example:NAME or an address"
    )
    parser.add_argument("--to", required=True, type=str.lower, choices=FORMATS, help="the format")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="where to write; - is standard output"
    )
    specification.add_options(parser)
    parser.add_argument("--verbose", action="store_true", help="list every place and finding")


def run(arguments: Namespace) -> int:
    with progress.shown(f"Converting {arguments.spec}"):
        spec = specification.read(arguments)
        with prefixed(f"cannot write {FORMATS[arguments.to].title}", pmxspec.RenderError):
            export = pmxspec.convert(spec, arguments.to)
        lines = list(_report(spec, export, verbose=arguments.verbose))
    output.write(arguments.output, export, [spec.path])
    tell(lines)
    return 0


def _report(spec: pmxspec.Specification, export: pmxspec.Export, *, verbose: bool) -> Iterator[str]:
    """Every note, all that was not understood and every repair, then the first findings."""
    in_full = [*(note.in_full() for note in spec.notes), *spec_notes.warnings(spec.documents)]
    for warning in (*(in_full if verbose else spec.warnings), *export.repairs):
        yield f"warning: {warning}"
    shown = spec.findings if verbose else spec.findings[:_FINDINGS_SHOWN]
    for finding in shown:
        within = f"{finding.dataset} › " * (len(spec.documents) > 1)
        yield f"{finding.severity}: {within}{finding.place}: {finding.message}"
    if rest := len(spec.findings) - len(shown):
        yield f"… and {rest:,} more, which --verbose lists."
    if spec.findings:
        yield "The file was written; these findings are about the specification."
