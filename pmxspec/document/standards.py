"""Parses and normalises the names of CDISC's standards, which each file spells in its own way."""

import re

from pmxspec.document.study import TERMINOLOGY, Standard

NONE = "Non-standard"
"""What a dataset that follows no standard has in place of one."""

GUIDES = (
    *("ADaMIG", "ADaMIG-MD", "ADaMIG-NCA", "ADaMIG-popPK", "ADaM-OCCDSIG", "BIMO"),
    *("SDTMIG", "SDTMIG-AP", "SDTMIG-MD", "SENDIG", "SENDIG-AR", "SENDIG-DART", "SENDIG-GENETOX"),
)
PUBLISHING_SETS = ("ADaM", "CDASH", "DEFINE-XML", "SDTM", "SEND")

_NAMED = re.compile(
    r"(.*?)(?<![\s_,])[\s_,]+(?:v|version )?(\d[\w.-]{0,99}(?: Amendment \d)?)", re.IGNORECASE
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def guide(name: str) -> str:
    """`SDTM-IG` and `CDISC SDTM` are `SDTMIG`. An unknown name stays as it is."""
    known = {_bare(each): each for each in GUIDES}
    return known.get(_bare(name)) or known.get(f"{_bare(name)}ig") or name


def before_2_1(name: str) -> str:
    """A guide's name as Define-XML 2.0 spells it."""
    return re.sub(r"^(ADaM|SDTM|SEND)IG$", r"\1-IG", name)


def publishing_set(name: str) -> str:
    wanted = re.sub(r"(ct|terminology)$", "", _bare(name))
    return next((each for each in PUBLISHING_SETS if _bare(each) == wanted), name)


def parse(text: str) -> Standard | None:
    """The standard that `ADaM-IG v1.3` or `SDTM 2022-03-25` names."""
    if not (match := _NAMED.fullmatch(text.strip())):
        return None
    name, version = match.groups()
    if _DATE.fullmatch(version) and publishing_set(name) in PUBLISHING_SETS:
        return Standard(name=TERMINOLOGY, publishing_set=publishing_set(name), version=version)
    return Standard(name=guide(name), version=version)


def spelt(text: str) -> str:
    """One spelling for each standard."""
    return str(parse(text) or text)


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+|^cdisc", "", name.casefold())
