from ninja import Router

from accounts.rights import SignedInRequest
from derivations.models import Formula
from pmxspec.document.formulas import LibraryFormula

router = Router(tags=["Library"])


@router.get("/formulas", response=list[LibraryFormula])
def list_formulas(request: SignedInRequest) -> list[LibraryFormula]:
    """The newest version of each formula in use."""
    return list(Formula.newest().values())
