"""The argument `sources`: folders, the simulated study, or files and data frames by name."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from pmxspec.api import arguments, data
from pmxspec.building import runner, simulated
from pmxspec.building.sources import Sources
from pmxspec.errors import UsageError

SIMULATED = "example:simulated"

SourceData = (
    arguments.PathLike
    | Sequence[arguments.PathLike]
    | Mapping[str, data.Data | Sequence[data.Data]]
    | Sources
)


@contextmanager
def opened(given: SourceData, encoding: str) -> Iterator[Sources]:
    if isinstance(given, Sources):
        yield given
    elif isinstance(given, Mapping):
        yield _named(given, encoding)
    elif (folders := _folders(given)) == [Path(SIMULATED)]:
        with TemporaryDirectory(prefix="pmxspec-") as folder:
            simulated.write(Path(folder))
            yield Sources(((path.name, path) for path in Path(folder).iterdir()), encoding)
    else:
        yield Sources.in_folders(folders, encoding)


def _folders(given: object) -> list[Path]:
    folders = list(given) if isinstance(given, list | tuple) else [given]
    if not all(map(arguments.is_path, folders)):
        raise UsageError(
            "sources= must be a folder, a list of folders, or a dictionary that gives each file "
            "or data frame the name of its source, as in sources={'PC': pc}."
        )
    return [arguments.path(each, "sources") for each in folders]


def _named(given: Mapping[str, object], encoding: str) -> Sources:
    found, seen = Sources((), encoding), set()
    for name, value in given.items():
        if (source := str(name).strip().upper()) in seen:
            raise UsageError(f"sources= has {source} twice. To stack them, give one list of both.")
        seen.add(source)
        if isinstance(value, runner.Built):
            runner.add_source(found, source, value)
        else:
            parts = value if isinstance(value, list | tuple) else [value]
            found.add(source, [data.opened(part, f"sources[{name!r}]") for part in parts])
    return found
