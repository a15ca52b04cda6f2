"""Checks a file that pmxspec has made, so that one with findings is not handed over silently."""

from collections.abc import Collection, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from pmxspec.building import conforming
from pmxspec.checks import checking
from pmxspec.document import Edition
from pmxspec.readers.errors import ReadError

_FINDINGS_SHOWN = 10


def warnings(
    content: bytes,
    name: str,
    edition: Edition,
    rows: int,
    options: checking.Options | None = None,
    *,
    said: Collection[str] = (),
    unbuilt: Collection[str] = (),
) -> Iterator[str]:
    """Yields what `pmxspec check` would find in a file that was written with `rows` records.

    It leaves out what has been `said`, and the variables that are known to be `unbuilt`.
    """
    with TemporaryDirectory(prefix="pmxspec-") as folder:
        (path := Path(folder, "written")).write_bytes(content)
        try:
            report = checking.check(path, edition, options or checking.Options(), figures=False)
        except ReadError as error:
            yield f"{name} cannot be read back. {error}"
            return
    if report.rows != rows:
        yield f"{name} has {rows:,} records, and reads back as {report.rows:,}. Use another format."
    found = [
        each
        for each in report.findings
        if each.severity != "note"
        and each.rule != "specification-unread"  # `spec_notes` says that, with its place.
        and each.variable.upper() not in unbuilt
        and not any(each.message in line for line in said)
    ]
    for each in found[:_FINDINGS_SHOWN]:
        yield f"{name} fails the rule {each.rule}: {conforming.with_a_case(each)}"
    if rest := found[_FINDINGS_SHOWN:]:
        yield f"{name} has {len(rest):,} more findings, which pmxspec check lists."
