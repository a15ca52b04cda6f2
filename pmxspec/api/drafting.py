"""`draft`: a first specification for a dataset that has none."""

from pathlib import Path

from pmxspec.api import arguments
from pmxspec.api.data import Data, opened
from pmxspec.api.specification import Specification
from pmxspec.data import drafting, files
from pmxspec.data.table import Hints


def draft(
    data: Data,
    *,
    dataset: str = "",
    names: arguments.Names = (),
    encoding: str = "",
    sheet: str = "",
) -> Specification:
    """Drafts a specification from what a dataset states and what its values show.

    Its `warnings` say what was guessed.

    Args:
        data: A file in any format, or a data frame.
        dataset: The dataset's name. By default, the one that the file states, or the file's own.
        names: As for `check`, and so are `encoding` and `sheet`.
    """
    source = opened(data)
    path = source.absolute() if isinstance(source, Path) else None
    hints = Hints.of(None, arguments.names(names, "names"), encoding, sheet)
    with arguments.reading(source):
        table = files.read(source, hints)
        table.name = dataset or table.name
        reading = drafting.draft(table, Path(path.name.removesuffix(".gz")).stem if path else "")
    return Specification(
        reading.package, "The draft", reading.notes, path=path, format=reading.format
    )
