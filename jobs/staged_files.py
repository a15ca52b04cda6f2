"""Temporary storage for the files that pass to and from the worker, which may be elsewhere."""

import hashlib
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from uuid import UUID

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone

from specs import storage

_TIME_TO_RECORD = timedelta(minutes=10)
_LOCK = "parcels are arriving"
"""The advisory lock's key, which processes of every release have to share."""


@contextmanager
def arriving() -> Iterator[None]:
    """Tells every sweep that files are being stored which no row names yet."""
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock_shared(hashtextextended(%s, 0))", [_LOCK])
        yield


@transaction.atomic
def _any_arriving() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(hashtextextended(%s, 0))", [_LOCK])
        return not cursor.fetchone()[0]


@dataclass(frozen=True)
class StagedFiles:
    """A folder of the storage that holds jobs' files for a short time.

    In its methods, `parcel` is the job's storage key, and `part` names one file of that job.
    """

    folder: str

    def name(self, parcel: UUID, part: str) -> str:
        """Returns the file's name in the storage."""
        return f"{self.folder}/{parcel}.{part}"

    def put(self, parcel: UUID, part: str, file: File) -> str:
        """Stores a file and returns its SHA-256. Call it, and record it, within `arriving`."""
        digest = hashlib.sha256()
        for chunk in file.chunks():
            digest.update(chunk)
        with storage.explained("written to"):
            default_storage.save(self.name(parcel, part), file)
        return digest.hexdigest()

    def fetch(self, parcel: UUID, part: str, sha256: str, folder: Path) -> Path:
        """Copies a file into a local folder, and verifies its checksum."""
        with storage.explained("read from"), (folder / part).open("w+b") as copy:
            try:
                with default_storage.open(self.name(parcel, part)) as stored:
                    shutil.copyfileobj(stored, copy)
            except FileNotFoundError:
                raise storage.StorageFailed(
                    "The file is no longer in storage, as after a restore: a backup holds no "
                    "subjects’ data. Start again with the data."
                ) from None
            copy.seek(0)
            if hashlib.file_digest(copy, "sha256").hexdigest() != sha256:
                raise storage.StorageFailed("The stored file no longer matches its checksum.")
        return folder / part

    def drop(self, parcel: UUID, parts: Iterable[str]) -> None:
        """Deletes a job's files. What cannot be deleted now is left to `sweep`."""
        with suppress(storage.StorageFailed), storage.explained("deleted from"):
            for part in parts:
                default_storage.delete(self.name(parcel, part))

    def sweep(self, needed: Iterable[UUID]) -> None:
        """Deletes the files under all other keys, such as those left by a process that died.

        `needed` has to be lazy: it is read last, so that it names all that had arrived by then.
        """
        with suppress(storage.StorageFailed), storage.explained("deleted from"):
            names: list[str] = []
            with suppress(FileNotFoundError):
                names = default_storage.listdir(self.folder)[1]
            is_busy, long_ago = _any_arriving(), timezone.now() - _TIME_TO_RECORD
            kept = set(map(str, needed))
            for name in (f"{self.folder}/{n}" for n in names if n.partition(".")[0] not in kept):
                with suppress(FileNotFoundError):
                    if not is_busy or default_storage.get_modified_time(name) < long_ago:
                        default_storage.delete(name)
            storage.backend().discard_unfinished(self.folder, timezone.now() - timedelta(hours=1))
