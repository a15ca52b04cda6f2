"""Checks each codelist that has an NCI code against CDISC's codelist of that code."""

from collections import defaultdict
from collections.abc import Iterator

from pmxspec.document import Codelist, Document, standards
from pmxspec.validation.findings import Finding, error, warning
from templates_lib.terminology.models import StandardList


def check(document: Document) -> list[Finding]:
    """Against the release that a codelist names, or else the newest that has the list."""
    if not (coded := [each for each in document.codelists if each.nci_code]):
        return []
    rows = StandardList.objects.filter(code__in={each.nci_code.upper() for each in coded})
    releases: dict[str, dict[str, StandardList]] = defaultdict(dict)
    for row in rows.select_related("release").defer("words").order_by("-release__version", "pk"):
        releases[row.code][str(row.release)] = row
    found: list[Finding] = []
    for codelist in coded:
        if loaded := releases.get(codelist.nci_code.upper()):
            named = standards.spelt(codelist.terminology)
            standard = loaded.get(named) or next(iter(loaded.values()))
            found += _check_terms(codelist, standard, binding=named in ("", *loaded))
    return found


def _check_terms(codelist: Codelist, standard: StandardList, *, binding: bool) -> Iterator[Finding]:
    """A release other than the one that the codelist names can only warn."""
    codes = {value: code for value, code, _ in standard.terms}
    spellings = {
        spelling.strip().casefold(): value
        for value, _, synonyms in standard.terms
        for spelling in (*synonyms.split(";"), value)
    }
    called = f"{standard.short_name or standard.code} of {standard.release}"
    for term in (term for term in codelist.terms if term.text):
        path = f"codelists.{codelist.id}.terms.{term.id}"
        if term.text in codes:
            if term.nci_code.upper() not in ("", codes[term.text]):
                problem = f"“{term.text}” has the code {codes[term.text]} in {called}."
                yield warning("terminology-code", f"{path}.nci_code", problem)
            continue
        meant = spellings.get(term.text.casefold())
        advice = f" Write “{meant}”." if meant else ""
        if not standard.extensible:
            problem = f"“{term.text}” is not in {called}, which cannot be extended.{advice}"
            yield (error if binding else warning)("terminology-term", f"{path}.text", problem)
        elif meant or not term.extended:
            advice = advice or " Tick Extension if that is meant."
            problem = f"“{term.text}” is not in {called}.{advice}"
            yield warning("terminology-extension", f"{path}.text", problem)
