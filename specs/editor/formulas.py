"""The editor's help with formulas: completions, one formula tried out, and their dependencies."""

from dataclasses import asdict
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from derivations import published
from derivations.models import Formula
from pmxspec.derivations import graph, suggestions
from pmxspec.derivations.formula_preview import RECORDS, FormulaPreview
from pmxspec.derivations.mappings.recipe import Recipe
from pmxspec.derivations.plan import Plan
from pmxspec.document import Derivation, Document, Flag, cells
from pmxspec.document.formulas import LibraryFormula, Provenance
from pmxspec.document.mappings import Mapping
from pmxspec.formulas import library, mathml, provenance, sentences
from pmxspec.formulas.syntax import FormulaError
from pmxspec.validation.findings import Finding, warning
from specs.editor import mappings


def completions(document: Document, path: str) -> HttpResponse:
    document = published.checked(document)
    row, plan = cells.get(document, path), Plan(document)
    if isinstance(row, Mapping):
        columns = mappings.columns_for(Recipe(document), row)
        found = suggestions.for_a_mapping(columns, _on_offer(document))
    else:
        target = getattr(row, "variable", "").upper()
        found = suggestions.completions(plan, _on_offer(document), target)
    return JsonResponse({"completions": [asdict(each) for each in found]})


def dependencies(request: HttpRequest, document: Document) -> HttpResponse:
    if request.GET["dependencies"] == "lineage":
        context = {"graph": graph.lineage(document), "errors": Recipe(document).problems}
        return render(request, "editor/lineage.html", context)
    context = {"graph": graph.of_formulas(plan := Plan(document)), "errors": plan.errors}
    return render(request, "editor/dependencies.html", context)


def panel(request: HttpRequest, document: Document, path: str) -> HttpResponse:
    document = published.checked(document)
    row = cells.get(document, path)
    if not isinstance(row, Derivation | Flag):
        raise cells.BadCell("Only derivations and flags have formulas.")
    target = row.variable.upper() if isinstance(row, Derivation) else None
    field = "formula" if isinstance(row, Derivation) else "condition"
    plan, text, newest = Plan(document), getattr(row, field), Formula.newest()
    context: dict[str, Any] = {
        "title": f"Flag {row.number}" if isinstance(row, Flag) else f"Formula of {target}",
        "path": f"{path}.{field}",
        "idle": target is None and not plan.holders,
        "records": range(1, RECORDS + 1),
        "copies": [
            _shown(each, newest) for each in library.needed([text], plan.library.formulas.get)
        ],
    }
    if text.strip():
        try:
            context["typeset"] = mathml.typeset(text)
            context["switches"] = suggestions.switches(
                plan, _on_offer(document), target or "", text
            )
            context["preview"] = preview = FormulaPreview(plan, text, target, request.GET.dict())
            context["words"] = sentences.sentences(text, plan.library.formulas)
        except FormulaError as error:
            context["error"] = error
            context["pieces"] = (
                text[: error.start],
                text[error.start : error.end],
                text[error.end :],
            )
        else:
            try:
                context["results"] = preview.results()
            except FormulaError as error:
                context["unreadable"] = error
    return render(request, "editor/formula.html", context)


def copies(request: HttpRequest, document: Document) -> HttpResponse:
    """Shows all of the document's copies, whether a derivation, mapping or display calls them."""
    newest, found = Formula.newest(), published.checked(document).formulas
    faulty_first = sorted(found, key=provenance.is_faulty, reverse=True)
    context = {"copies": [_shown(each, newest) for each in faulty_first]}
    return render(request, "editor/library_copies.html", context)


def _shown(copy: LibraryFormula, in_use: library.Formulas) -> dict[str, Any]:
    newest = in_use.get(copy.name)
    return {
        "formula": copy,
        "typeset": _typeset(copy.expression),
        "mark": provenance.mark(copy),
        "is_faulty": provenance.is_faulty(copy),
        "is_numbered": provenance.is_numbered(copy),
        "source_label": provenance.source_label(copy),
        "newest": newest,
        "differences": provenance.differences(copy, newest) if newest else [],
    }


def outdated(document: Document) -> list[Finding]:
    """A warning at each formula that calls a library formula of which there is a newer version."""
    newest = Formula.newest() if document.formulas else {}
    behind = {
        used.name: used.version
        for used in document.formulas
        if newest.get(used.name, used).version > used.version and provenance.is_numbered(used)
    }
    return [
        warning(
            "library-version",
            path,
            f"This uses version {behind[name]} of {name}; the library has version "
            f"{newest[name].version}.",
        )
        for path, name in (library.calls_of(behind, document) if behind else ())
    ]


def _on_offer(document: Document) -> library.Formulas:
    newest = {n: f.with_provenance(Provenance.LIBRARY) for n, f in Formula.newest().items()}
    return newest | {formula.name: formula for formula in document.formulas}


def _typeset(text: str) -> str:
    try:
        return mathml.typeset(text)
    except FormulaError:  # A file that was edited by hand can hold anything.
        return text
