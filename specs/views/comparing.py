"""Two versions or specifications cell by cell, and several for pooling."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from accounts.rights import Right, SignedInRequest, requires
from pmxspec.document import diff, pooling
from specs.models import Draft, Specification, Version
from specs.views.finding import find_spec

MAX_COMPARED = 12


@require_safe
@requires(Right.READ)
def changes(request: SignedInRequest, slug: str) -> HttpResponse:
    """`from` and `to` are version numbers, `draft` or `origin`."""
    spec = find_spec(request, slug)
    states = _states(spec)
    visible = Specification.objects.visible_to(request.user)
    if spec.origin and visible.filter(pk=spec.origin.specification_id).exists():
        states = {"origin": spec.origin, **states}
    keys = list(states)
    new = request.GET.get("to", str(spec.latest.number) if spec.latest else "draft")
    if "to" not in request.GET and keys.index(new) == 0:
        new = keys[-1]
    old = request.GET.get("from", keys[max(keys.index(new) - 1, 0)] if new in keys else "")
    if old not in states or new not in states:
        raise Http404
    context = {
        "spec": spec,
        "choices": {key: _title(spec, state) for key, state in states.items()},
        "sides": {"from": old, "to": new},
        "titles": [_title(spec, states[key]) for key in (old, new)],
        "changes": diff.compare(states[old].document, states[new].document),
        "notes": [
            state
            for key in keys[keys.index(old) + 1 : keys.index(new) + 1]
            if isinstance(state := states[key], Version)
        ],
    }
    return render(request, "specs/changes.html", context)


@require_safe
@requires(Right.READ)
def compare(request: SignedInRequest) -> HttpResponse:
    """Each `spec` is an ID. Two are compared cell by cell, at the versions `from` and `to`."""
    slugs = list(dict.fromkeys(request.GET.getlist("spec")))
    if not 2 <= len(slugs) <= MAX_COMPARED:
        messages.error(request, f"Tick from 2 to {MAX_COMPARED} specifications to compare.")
        return redirect("specs:list")
    specs = [find_spec(request, slug) for slug in slugs]
    shown: list[Version | Draft] = [spec.latest or spec.draft for spec in specs]
    context: dict[str, object] = {"slugs": slugs}
    if len(specs) == 2:
        sides = []
        for place, (name, spec) in enumerate(zip(("from", "to"), specs, strict=True)):
            states = _states(spec)
            if name in request.GET:
                if request.GET[name] not in states:
                    raise Http404
                shown[place] = states[request.GET[name]]
            choices = {key: _title(spec, state) for key, state in states.items()}
            chosen = next(key for key, state in states.items() if state == shown[place])
            sides.append({"name": name, "spec": spec, "choices": choices, "chosen": chosen})
        context |= {"sides": sides, "changes": diff.compare(shown[0].document, shown[1].document)}
    obstacles = pooling.obstacles([state.document for state in shown])
    context |= {
        "shown": shown,
        "titles": [str(state) for state in shown],
        "obstacles": obstacles,
        "blocking": sum(obstacle.blocks for obstacle in obstacles),
    }
    return render(request, "specs/compare.html", context)


def _states(spec: Specification) -> dict[str, Version | Draft]:
    versions = spec.versions.defer("content").order_by("number")
    states: dict[str, Version | Draft] = {str(version.number): version for version in versions}
    return states | ({"draft": spec.open_draft} if spec.open_draft else {})


def _title(spec: Specification, state: Version | Draft) -> str:
    if isinstance(state, Draft):
        return "Draft"
    return f"Version {state.number}" if state.specification_id == spec.pk else str(state)
