"""Works out whether the signature on a display set covers a call template.

An admin can change a template at any time, so a signature covers one only if the signed version
names it by its hash, as an attached file.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pmxspec.document import AttachedFile, Edition, canonical, text_files
from pmxspec.document.displays import Shell


@dataclass(frozen=True)
class TemplateUse:
    """A call template as it is used for one kind of display, in one edition of a display set."""

    edition: Edition
    kind: str
    text: str

    @cached_property
    def sha256(self) -> str:
        return canonical.digest(text_files.as_file(self.text))

    @cached_property
    def attachment(self) -> AttachedFile | None:
        """The version's copy of the template, with whichever line ends and byte-order mark."""
        hashes = text_files.hashes(self.text)
        files = (row.file for row in self.edition.document.confirmations if row.file)
        return next((file for file in files if file.sha256 in hashes), None)

    @property
    def is_covered(self) -> bool:
        return bool(self.edition.signed and self.attachment)

    @property
    def verdict(self) -> str:
        if self.is_covered:
            return f"Yes. The signed version holds it as {self.attachment}"
        if self.attachment:
            return "No. The version holds it, but is not signed"
        return "No. The code comes from the template, which is no part of the version"

    def facts(self) -> dict[str, str]:
        return {
            "Call template": self.kind,
            "SHA-256 of the call template": self.sha256,
            "Signature covers the call template": self.verdict,
        }

    def marked(self, edition: Edition) -> Edition:
        """The edition of an export that this template goes into."""
        if self.attachment:
            return edition
        return replace(edition, additions=(*edition.additions, f"the call template {self.kind}"))


def uses(edition: Edition, shells: Sequence[Shell], calls: Mapping[str, str]) -> list[TemplateUse]:
    """Those of `calls` that the SAS programs of these displays are made from."""
    kinds = dict.fromkeys(each.kind for each in shells)
    return [TemplateUse(edition, kind, calls[kind]) for kind in kinds if kind in calls]
