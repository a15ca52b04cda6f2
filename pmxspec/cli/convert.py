"""`pmxspec convert`: write a specification in another format, with no database."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from pmxspec import validation
from pmxspec.cli import output, specification
from pmxspec.cli.errors import CommandError, printable
from pmxspec.document import Edition, StudyEdition, cells
from pmxspec.formats import FOR_STUDIES, FORMATS, Format, Written
from pmxspec.readers import spec_notes
from pmxspec.readers.reading import Reading
from pmxspec.writers.errors import RenderError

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
    reading, format_ = specification.read(arguments), FORMATS[arguments.to]
    try:
        written = _render(reading, format_, arguments)
    except RenderError as error:
        raise CommandError(f"cannot write {format_.title}. {error}") from None
    output.write(arguments.output, written.content, [arguments.spec])
    for line in _report(reading, written, verbose=arguments.verbose):
        print(printable(line), file=sys.stderr)
    return 0


def _render(reading: Reading, format_: Format, arguments: Namespace) -> Written:
    package = reading.package
    # The JSON of one dataset is its specification, which every command takes as SPEC.
    alone = format_.key == "json" and (arguments.dataset is not None or not package.has_study)
    if format_.key in FOR_STUDIES and not alone:
        signed = reading.edition and StudyEdition.alone(reading.edition)
        return format_.render_study(signed or StudyEdition.of(package))
    if not package.datasets:
        raise RenderError(f"It holds one dataset, and {arguments.spec} describes none.")
    if len(package.datasets) != 1:
        raise RenderError(
            f"It holds one dataset, and {arguments.spec} describes {len(package.datasets)}. "
            f"Choose with --dataset: {', '.join(package.names())}."
        )
    (document,) = package.datasets
    warnings = format_.warnings(document)
    if package.has_study:
        warnings += (f"{format_.title} holds one dataset, without the details of its study.",)
    return Written(format_.render(reading.edition or Edition.of(document)), warnings)


def _report(reading: Reading, written: Written, *, verbose: bool) -> Iterator[str]:
    """Every note, all that was not understood and every repair, then the first findings."""
    documents = reading.package.datasets
    if verbose:
        yield from (f"warning: {note.in_full()}" for note in reading.notes)
    for warning in spec_notes.warnings(documents, () if verbose else reading.notes):
        yield f"warning: {warning}"
    yield from (f"warning: {warning}" for warning in written.warnings)
    findings = [(document, each) for document in documents for each in validation.check(document)]
    findings.sort(key=lambda pair: pair[1].severity != "error")
    shown = findings if verbose else findings[:_FINDINGS_SHOWN]
    for document, finding in shown:
        within = f"{document.general.dataset_name} › " * (len(documents) > 1)
        place = cells.describe(document, finding.path)
        yield f"{finding.severity}: {within}{place}: {finding.message}"
    if rest := len(findings) - len(shown):
        yield f"… and {rest:,} more, which --verbose lists."
    if findings:
        yield "The file was written; these findings are about the specification."
