"""Loads the subcommands that the entry points of the group `pmxspec.commands` add.

The site adds its own so. Its packages have common names, such as `config` and `jobs`, which a file
in the working folder may have too, and which pip lets another distribution overwrite.
"""

import base64
import csv
import hashlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.metadata import Distribution, EntryPoint, distributions, entry_points
from pathlib import Path

from pmxspec.cli.command import Command
from pmxspec.cli.errors import CommandError

_HOME = str(Path(__file__).parents[2])
"""The folder that holds the engine, and so the site: `site-packages`, or a checkout."""
_REMEDY = "Install pmxspec in a virtual environment of its own."


@dataclass
class Plugins:
    """The added subcommands, why others could not be added, and what to warn of."""

    commands: dict[str, Command] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def load() -> Plugins:
    """Returns what the entry points add. One that is broken hinders no other."""
    found = Plugins()
    for entry in entry_points(group="pmxspec.commands"):
        try:
            found.warnings += _check_files(entry.dist) if entry.dist else []
            found.commands |= _import(entry)
        except CommandError as error:
            found.errors.append(f"The {entry.name} commands cannot run. {error} {_REMEDY}")
    return found


def _import(entry: EntryPoint) -> dict[str, Command]:
    sys.path.insert(0, _HOME)
    try:
        return dict(entry.load())
    except Exception as error:
        raise CommandError(f"Importing {entry.module} failed: {error}.") from None
    finally:
        sys.path.remove(_HOME)


def _check_files(own: Distribution) -> list[str]:
    """Raises if another distribution has replaced or removed a module. Warns of a shared name."""
    modules = dict(_modules(own))
    names, warnings = set(map(_top_level, modules)), []
    for other in distributions(path=[str(own.locate_file(""))]) if modules else ():
        shared = [path for path, _ in _modules(other) if _top_level(path) in names]
        if not shared or other.name == own.name:
            continue
        culprit = f"The installed package {other.name} {other.version}"
        for path in shared:
            if path in modules and _differs(Path(str(own.locate_file(path))), modules[path]):
                raise CommandError(f"{culprit} has overwritten {own.locate_file(path)}.")
        taken = ", ".join(sorted(set(map(_top_level, shared))))
        warnings.append(f"{culprit} also uses the name {taken}, and may not work. {_REMEDY}")
    for path in modules:
        if not (file := Path(str(own.locate_file(path)))).exists():
            raise CommandError(f"{file} is gone, as when a package of that name is uninstalled.")
    return warnings


def _modules(distribution: Distribution) -> Iterator[tuple[str, str]]:
    """Each module's path and hash as they were installed. `Distribution.files` omits lost ones."""
    lines = (distribution.read_text("RECORD") or "").splitlines()
    for path, digest, *_ in csv.reader(line for line in lines if ".py," in line):
        if not path.startswith(".."):
            yield path, digest


def _top_level(path: str) -> str:
    return path.partition("/")[0].removesuffix(".py")


def _differs(file: Path, recorded: str) -> bool:
    algorithm, _, digest = recorded.partition("=")
    if not (digest and file.exists()):
        return False
    found = hashlib.new(algorithm, file.read_bytes()).digest()
    return base64.urlsafe_b64encode(found).decode().rstrip("=") != digest
