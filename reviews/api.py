from ninja import Field, Router

from accounts.rights import SignedInRequest
from pmxspec.document import Document, HistoryEntry, SignatureBlock
from pmxspec.document.formulas import CheckedCopy
from reviews.editions import edition_of
from specs.api import Number, VersionOut, find_version
from specs.models import Version

router = Router(tags=["Specifications"])


class EditionOut(VersionOut):
    approved: bool = Field(alias="edition.approved")
    history: list[HistoryEntry] = Field(alias="edition.history")
    signatures: list[SignatureBlock] = Field(alias="edition.signatures")
    formulas: list[CheckedCopy] = Field(
        alias="edition.formulas",
        description="How each copy of a formula that is not built in relates to the library.",
    )
    document: Document


@router.get("/specifications/{slug:slug}/versions/{number}", response=EditionOut)
def read_version(request: SignedInRequest, slug: str, number: Number) -> Version:
    """`sha256` is that of the export `json`, which is the document as it was signed."""
    version = find_version(request, slug, number)
    vars(version)["edition"] = edition_of(version)
    return version
