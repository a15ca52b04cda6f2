"""Four users; specifications approved, to be signed, being written and to be built; two studies."""

from django.db import transaction

from accounts import actions as accounts
from accounts.models import Role, User
from pmxspec.builtin import datafiles, examples
from pmxspec.document import Study
from pmxspec.editing.operations import Edit, Set, Take
from reviews.actions import comments, requests, signatures
from specs.actions import creation, drafts, locks, versions
from specs.actions.saving import Batch
from specs.models import Specification, Version
from studies import actions as studies
from studies.displays import actions as displays
from templates_lib.models import Template

_NAMES = {
    Role.AUTHOR: "Ada Lindqvist",
    Role.APPROVER: "Noor Haddad",
    Role.PROGRAMMER: "Priya Raman",
    Role.ADMIN: "Sam Okafor",
}


@transaction.atomic
def install() -> list[tuple[User, str]]:
    """Returns each user with their generated password."""
    sign_ins = [accounts.bootstrap(username=r.value, name=n, role=r) for r, n in _NAMES.items()]
    for user, _ in sign_ins:  # No mail is ever delivered to this domain.
        user.email = f"{user.username}@demo.invalid"
        user.save()
    author, approver = sign_ins[0][0], sign_ins[1][0]

    _create(author, "popk-oral")
    _take_through_a_review(author, approver, _create(author, "exposure-response"))
    spec = _create(author, "popk-oncology")
    _submit(author, spec)
    second = _submit(
        author,
        spec,
        Take(table="variables", ids=frozenset({"altbl", "astbl"})),
        Set(path="info.change_note", value="Added the liver enzymes as covariates."),
    )
    signatures.sign(actor=approver, version=second, sha256=second.sha256)
    _submit(author, _create(author, "simulated-adppk"))
    _add_a_study(author)
    _add_the_pilots_displays(author)
    return sign_ins


def _take_through_a_review(author: User, approver: User, spec: Specification) -> None:
    first = _submit(author, spec)
    question = "Is this the weight at screening, or the last one before the first dose?"
    comments.start(actor=approver, spec=spec, version=first, path="variables.wtbl", text=question)
    reason = "The exposure metric must be that of the analysis plan: steady state, not cycle 1."
    requests.send_back(actor=approver, version=first, reason=reason)
    second = _submit(
        author,
        spec,
        Set(path="variables.row1.name", value="CAVGSS"),
        Set(path="variables.row1.label", value="Average Conc at Steady State"),
        Set(path="variables.row1.notes", value="AUC at steady state divided by the interval."),
        Set(path="info.change_note", value="Exposure at steady state."),
    )
    requests.ask(actor=author, version=second, approvers=[approver], message="As you asked.")


def _add_a_study(author: User) -> None:
    details = Study.model_validate(datafiles.read(datafiles.DATA / "study.yaml"))
    study = studies.create(actor=author, details=details)
    specs = [
        creation.from_template(actor=author, source=each, compound="PMX-101", indication="NSCLC")
        for each in Template.objects.filter(name__in=["ADSL", "ADTTE"])
    ]
    studies.add(actor=author, study=study, specs=specs)
    studies.submit_drafts(actor=author, study=study)


def _add_the_pilots_displays(author: User) -> None:
    study = studies.create(actor=author, details=Study(name="CDISCPILOT01"))
    source = examples.load("pilot-displays")
    _submit(author, displays.start(actor=author, study=study, source=source, origin="An example"))


def _create(author: User, example: str) -> Specification:
    document = examples.load(example)
    template = Template.objects.get(name=document.info.dataset_type)
    return creation.from_document(actor=author, document=document, template_version=template.latest)


def _submit(author: User, spec: Specification, *edits: Edit) -> Version:
    draft = locks.acquire(actor=author, spec=spec)
    batch = Batch(id="demo", draft=draft.pk, revision=draft.revision, edits=list(edits))
    draft, _ = drafts.save(actor=author, spec=spec, batch=batch)
    return versions.submit(actor=author, spec=spec, draft_id=draft.pk, revision=draft.revision)
