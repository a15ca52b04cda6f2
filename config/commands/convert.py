import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from config.commands import CommandError
from exports.formats import FORMATS
from exports.renderers.errors import RenderError
from specs.document import Document, Edition, cells, files, rules
from templates_lib import builtin, examples

_SHIPPED = {"template": builtin.load, "example": examples.load}
_FINDINGS_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="a JSON file, template:NAME or example:NAME")
    parser.add_argument("--to", required=True, choices=FORMATS, type=str.lower)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="- for stdout")
    parser.add_argument("--dataset", metavar="NAME", help="the dataset that SPEC must describe")


def run(arguments: Namespace) -> int:
    document = _read(arguments.spec)
    name = document.general.dataset_name
    if arguments.dataset and arguments.dataset.lower() != name.lower():
        raise CommandError(f"{arguments.spec} describes “{name}”, not “{arguments.dataset}”.")
    try:
        content = FORMATS[arguments.to].render(Edition.of(document))
    except RenderError as error:
        raise CommandError(f"{arguments.spec}: {error}") from None
    if arguments.output == "-":
        sys.stdout.buffer.write(content)
    else:
        _write(Path(arguments.output), content, Path(arguments.spec))
    if not arguments.spec.startswith("template:"):
        _report(document)
    return 0


def _read(spec: str) -> Document:
    kind, colon, name = spec.partition(":")
    try:
        if colon and kind in _SHIPPED:
            return _SHIPPED[kind](name)
        with Path(spec).open("rb") as file:
            return files.read_json(file.read(files.MAX_BYTES + 1))
    except OSError as error:
        raise CommandError(f"Cannot read {spec}: {error.strerror}.") from None
    except (LookupError, files.Unreadable) as error:
        raise CommandError(f"{spec}: {error}") from None


def _write(target: Path, content: bytes, source: Path) -> None:
    if target.exists() and source.exists() and target.samefile(source):
        raise CommandError(f"{target} is the input; choose another name for the output.")
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # A device or a pipe must not be replaced.
            return
        partial = Path(f"{target.resolve()}.{os.getpid()}.part")
        try:
            partial.write_bytes(content)
            partial.replace(target.resolve())
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise CommandError(f"Cannot write {target}: {error.strerror}.") from None


def _report(document: Document) -> None:
    findings = rules.check(document)
    for finding in findings[:_FINDINGS_SHOWN]:
        place = cells.describe(document, finding.path)
        print(f"{finding.severity}: {place}: {finding.message}", file=sys.stderr)
    if len(findings) > _FINDINGS_SHOWN:
        print(f"… {len(findings)} findings in all.", file=sys.stderr)
