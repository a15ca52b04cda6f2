"""Editions: documents with their history and signatures, which is all that a writer is given."""

from dataclasses import dataclass
from datetime import UTC, datetime, time
from functools import cached_property
from itertools import starmap

from pmxspec.document import canonical
from pmxspec.document.formulas import CheckedCopy
from pmxspec.document.model import Document
from pmxspec.document.study import Package, Study
from pmxspec.document.study_details import STUDY_DETAILS


def timestamp(moment: datetime) -> str:
    """A moment as documents show it, the same for every reader."""
    return moment.astimezone(UTC).strftime("%Y-%m-%d %H:%M:%S UTC")


def _status(approved: bool) -> str:
    return "APPROVED" if approved else "DRAFT"


@dataclass(frozen=True)
class HistoryEntry:
    """A submitted version in a specification's history: its number, author, time and note."""

    version: int
    author: str
    submitted_at: datetime
    note: str


@dataclass(frozen=True)
class Withdrawn:
    """The withdrawal of a signature: by whom, when and why."""

    name: str
    withdrawn_at: datetime
    reason: str


@dataclass(frozen=True)
class SignatureBlock:
    """An electronic signature as exports show it: the signer, time, meaning and signed hash."""

    name: str
    username: str
    signed_at: datetime
    meaning: str
    sha256: str
    withdrawn: Withdrawn | None = None
    account: int | None = None
    """The number of the signer's account, which never changes. The first release left it out."""
    remarks: tuple[str, ...] = ()
    """Whole sentences on what the site could not establish about the signer."""

    def __str__(self) -> str:
        account = f", account {self.account}" if self.account else ""
        signer = f"{self.name} ({self.username}){account}"
        text = f"{self.meaning}: {signer}, {timestamp(self.signed_at)}"
        if self.remarks:
            text += f" [{' '.join(self.remarks)}]"
        if gone := self.withdrawn:
            text += f"; withdrawn by {gone.name}, {timestamp(gone.withdrawn_at)}: {gone.reason}"
        return text


@dataclass(frozen=True)
class Edition:
    """A document as it is exported, together with its history and signatures.

    `content` is the JSON exactly as stored. One that is read from a file has no history and no
    signature.
    """

    content: str
    history: tuple[HistoryEntry, ...] = ()
    signatures: tuple[SignatureBlock, ...] = ()
    adjusted_from: str = ""
    """For an eSub, the SHA-256 of its version. The history and signatures are that version's."""
    additions: tuple[str, ...] = ()
    """What else goes into the export and is not covered by a signature, each in a few words."""
    formulas: tuple[CheckedCopy, ...] = ()
    """What a site found of the copies of formulas that are not built in."""

    @classmethod
    def of(cls, document: Document) -> "Edition":
        found = ((f.id, f.name, f.version, f.provenance) for f in document.formulas if f.provenance)
        return cls(canonical.dumps(document), formulas=tuple(starmap(CheckedCopy, found)))

    @cached_property
    def document(self) -> Document:
        return canonical.loads(self.content).with_provenance(self.formulas)

    @cached_property
    def sha256(self) -> str:
        return canonical.digest(self.content)

    @property
    def signed(self) -> bool:
        """Whether a signature is in force on the version."""
        return any(not signature.withdrawn for signature in self.signatures)

    @property
    def remarks(self) -> str:
        """Those of the signature that is in force."""
        return " ".join(r for each in self.signatures if not each.withdrawn for r in each.remarks)

    @property
    def unsigned_parts(self) -> tuple[str, ...]:
        """What the export holds besides the version."""
        return ("the adjustments for submission",) * bool(self.adjusted_from) + self.additions

    @property
    def approved(self) -> bool:
        """Whether a signature covers all that is exported."""
        return self.signed and not self.unsigned_parts

    @property
    def status(self) -> str:
        return _status(self.approved)

    @property
    def version_status(self) -> str:
        return _status(self.signed)

    @property
    def changed_at(self) -> datetime | None:
        """When it was last submitted, signed or withdrawn."""
        moments = [entry.submitted_at for entry in self.history]
        for signature in self.signatures:
            gone = signature.withdrawn
            moments.append(gone.withdrawn_at if gone else signature.signed_at)
        return max(moments).astimezone(UTC) if moments else None


@dataclass(frozen=True)
class StudyPart:
    """A dataset or document that goes into a study's export and is signed by itself."""

    name: str
    edition: Edition
    difference: str = ""
    """How it differs from its latest version, if that is why it is exported as a draft."""

    def __str__(self) -> str:
        return f"{self.name} ({self.reason or 'approved'})"

    @property
    def reason(self) -> str:
        """Why it is not approved, or "" if it is."""
        edition = self.edition
        if edition.approved:
            return ""
        if edition.signed:
            return f"no signature covers {' and '.join(edition.unsigned_parts)}"
        if not edition.history:
            return self.difference or "not submitted"
        version = f"version {edition.history[-1].version}"
        if edition.signatures:
            return f"the approval of {version} was withdrawn"
        return f"{version} is not signed"


@dataclass(frozen=True)
class StudyEdition:
    """A study with one edition of each of its datasets, in their order."""

    study: Study
    editions: tuple[Edition, ...]
    changed_at: datetime | None = None
    """When the study's own details last changed, if that is known."""
    documents: tuple[StudyPart, ...] = ()
    """On a site, the documents that `study` was made from: its details and its display set."""

    @classmethod
    def of(cls, package: Package) -> "StudyEdition":
        return cls(package.study, tuple(map(Edition.of, package.datasets)))

    @classmethod
    def alone(cls, edition: Edition) -> "StudyEdition":
        return cls(Study(), (edition,))

    @property
    def is_one_dataset(self) -> bool:
        """Whether there is nothing to it but one specification."""
        return len(self.editions) == 1 and not (self.documents or self.package.has_study)

    @cached_property
    def parts(self) -> tuple[StudyPart, ...]:
        """All that has to be signed. Details that come without their document are unsigned."""
        documents = self.documents
        if self.study != Study() and all(each.name != STUDY_DETAILS for each in documents):
            documents = (StudyPart(STUDY_DETAILS, Edition.of(Document())), *documents)
        datasets = (
            StudyPart(each.document.general.dataset_name.upper() or f"Dataset {place}", each)
            for place, each in enumerate(self.editions, 1)
        )
        return (*documents, *datasets)

    @property
    def unapproved(self) -> tuple[StudyPart, ...]:
        return tuple(part for part in self.parts if not part.edition.approved)

    @property
    def _records(self) -> tuple[Edition, ...]:
        return (*self.editions, *(each.edition for each in self.documents))

    @cached_property
    def sha256(self) -> str:
        """Of the study's details and its parts' hashes; for a dataset alone, its own."""
        if self.is_one_dataset:
            return self.editions[0].sha256
        hashes = (edition.sha256 for edition in self._records)
        return canonical.digest("\n".join([self.study.model_dump_json(), *hashes]))

    def last_event(self) -> datetime:
        """Dating a file by this makes every rendering of it the same, byte for byte."""
        moments = [self.changed_at]
        for edition in self._records:
            day = edition.document.info.modified_on or edition.document.info.created_on
            dated = datetime.combine(day, time(), UTC) if day else None
            moments.append(edition.changed_at or dated)
        return max(filter(None, moments), default=datetime.now(UTC)).astimezone(UTC)

    @cached_property
    def package(self) -> Package:
        return Package(study=self.study, datasets=tuple(each.document for each in self.editions))

    @property
    def approved(self) -> bool:
        return bool(self.editions) and not self.unapproved

    @property
    def status(self) -> str:
        return _status(self.approved)
