"""Makes folders on a disk or in a bucket. What exists is left as it is."""

import os
import stat
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from boto3.exceptions import Boto3Error
from botocore.exceptions import BotoCoreError, ClientError

from exports.directories import paths
from specs import storage
from specs.actions.guards import Refused
from specs.s3_storage import Bucket

_FOLDER = os.O_RDONLY | os.O_DIRECTORY


def location(path: str) -> str:
    return storage.backend("directories").address(path)


def make(path: str, folders: Sequence[str]) -> None:
    target = storage.backend("directories")
    for folder in (path, *(f"{path}/{folder}" for folder in folders)):
        try:
            steps = paths.steps(folder)
            if isinstance(target, Bucket):
                target.make_folder(folder)
            else:
                _make_on_disk(Path(location("")), steps)
        except (paths.BadPath, OSError, Boto3Error, BotoCoreError, ClientError) as error:
            cause = getattr(error, "strerror", None) or error
            raise Refused(f"{folder} could not be made in {location('')}: {cause}") from error


def _make_on_disk(root: Path, steps: Sequence[str]) -> None:
    """Each step is opened from the one before and never through a link, which could lead out."""
    root.mkdir(exist_ok=True)
    with ExitStack() as opened:
        parent = os.open(root, _FOLDER)
        opened.callback(os.close, parent)
        for name in steps:
            made = False
            with suppress(FileExistsError):
                os.mkdir(name, dir_fd=parent)
                made = True
            try:
                child = os.open(name, _FOLDER | os.O_NOFOLLOW, dir_fd=parent)
            except NotADirectoryError:
                raise paths.BadPath(f"“{name}” is a file or a link, not a folder.") from None
            opened.callback(os.close, child)
            if made:  # The site's own umask would shut out the people that it is for.
                os.fchmod(child, stat.S_IMODE(os.fstat(parent).st_mode))
            parent = child
