"""The page that starts a study's display set, and the set's mock-ups and downloads."""

from functools import partial
from uuid import UUID

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from accounts.rights import Right, SignedInRequest, requires
from derivations import published
from jobs.subprocesses import pools
from pmxspec.builtin import templates
from pmxspec.document import Document, Edition
from pmxspec.document.displays import DISPLAY_SET
from pmxspec.document.text_files import as_file
from pmxspec.writers.errors import RenderError
from reviews.editions import edition_of
from reviews.editors import of_current
from specs.actions.guards import Refused
from specs.models import Specification
from specs.views import browsing
from specs.views.finding import find_spec, refusals_shown
from studies import contents
from studies.displays import actions
from studies.displays.models import CallTemplate
from studies.views import find_study

_SHIPPED = {"(library)": "The standard library", "(blank)": "A blank set"}


class StartForm(forms.Form):
    """The form for starting a display set: from the standard library, blank, or as a copy."""

    def __init__(self, request: SignedInRequest) -> None:
        super().__init__(request.POST or None)
        others = Specification.objects.visible_to(request.user).in_use()
        self.others = others.filter(dataset_type=DISPLAY_SET).order_by("-modified_at")
        choices = [
            *_SHIPPED.items(),
            *((slug, slug) for slug in self.others.values_list("slug", flat=True)),
        ]
        self.fields["source"] = forms.ChoiceField(label="Start from", choices=choices)

    def source(self) -> tuple[Document, str, set[int]]:
        """With where it is from, and whose unapproved work it is."""
        if (chosen := self.cleaned_data["source"]) not in _SHIPPED:
            spec = self.others.get(slug=chosen)
            origin = str(spec.latest or f"The draft of {spec}")
            return spec.current_document, origin, of_current(spec)
        shipped = templates.standard_displays() if chosen == "(library)" else Document()
        return shipped, _SHIPPED[chosen], set()


@requires(Right.READ)
def of_a_study(request: SignedInRequest, key: UUID) -> HttpResponse:
    study, form = find_study(request, key), StartForm(request)
    if form.is_valid():
        with refusals_shown(request):
            source, origin, editors = form.source()
            spec = actions.start(
                actor=request.user, study=study, source=source, origin=origin, editors=editors
            )
            return redirect("specs:edit", spec.slug)
    present = contents.display_set(study)
    shown = present and Specification.objects.visible_to(request.user).filter(pk=present.pk).first()
    context = {"study": study, "form": form, "present": present, "spec": shown}
    return render(request, "displays/of_a_study.html", context)


@require_safe
@never_cache
@requires(Right.READ)
def mock_ups(request: SignedInRequest, slug: str) -> HttpResponse:
    """For the review page, or of one display for the editor."""
    from pmxspec.displays import preview

    document, wanted = _edition(request, slug).document, request.GET.get("display")
    shells = [each for each in document.displays if wanted in (None, each.id)]
    return HttpResponse(preview.as_html(document, shells))


@require_safe
@never_cache
@requires(Right.READ)
def download(request: SignedInRequest, slug: str, format_key: str) -> HttpResponse:
    from pmxspec.formats import display_outputs

    edition = _edition(request, slug)
    if not (format_ := display_outputs.FORMATS.get(format_key)):
        raise Http404
    given = (edition, format_key, edition.document.displays, CallTemplate.in_use())
    with refusals_shown(request):
        try:
            content = pools.render(partial(display_outputs.without_data, *given))
        except RenderError as error:
            raise Refused(f"{format_.title} could not be made. {error}") from None
        return browsing.download(content, display_outputs.filename(*given), format_.media_type)
    return redirect("specs:detail", slug)


@require_safe
@never_cache
@requires(Right.READ)
def call_template(request: SignedInRequest, slug: str, key: int) -> HttpResponse:
    """The file whose hash the programs state."""
    kinds = [each.kind for each in _edition(request, slug).document.displays]
    template = get_object_or_404(CallTemplate, pk=key, kind__in=kinds, is_active=True)
    content = as_file(template.text).encode()
    return browsing.download(content, f"{template.kind}.sas", "text/plain; charset=utf-8")


def _edition(request: SignedInRequest, slug: str) -> Edition:
    """That of `?version=`. Without, the draft if it is the user's or all there is."""
    spec, number = find_spec(request, slug), request.GET.get("version", "")
    if not spec.is_display_set:
        raise Http404
    if number.isascii() and number.isdecimal():
        return edition_of(get_object_or_404(spec.versions, number=int(number[:9])))
    draft = spec.open_draft
    if spec.latest and not (draft and draft.holder_id == request.user.pk):
        return edition_of(spec.latest)
    return published.edition(spec.draft.content)
