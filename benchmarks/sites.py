"""Fills an empty site as years of work would: `python -m benchmarks.sites FOLDER SPECIFICATIONS`.

150 users; for each specification 80 variables, ten of them its own, and five versions. Half are
signed, one in five is in a restricted project, and there are 15 to a compound. The seed is fixed.
"""

import random
import sys
from argparse import Namespace
from datetime import UTC, datetime, timedelta

from config.commands import site
from tests.users import PASSWORD

USERS, VARIABLES, OWN, VERSIONS = 150, 80, 10, 5
WORDS = """
    albumin bilirubin clearance creatinine dose exposure formulation glucose haemoglobin infusion
    lesion marker neutrophil occasion platelet response sample titre tumour urine visit weight
""".split()


def starting_point():
    from pmxspec.builtin import examples, templates
    from pmxspec.editing import template

    document, offered = examples.load("popk-oncology"), templates.load("PPK-CDISC")
    for variable in template.offered(offered, document):
        wanted = template.with_companions(offered, [variable.name])
        if len((larger := template.adopt(document, offered, wanted)).variables) <= VARIABLES - OWN:
            document = larger
    return document


def history(base, number, chance, author):
    from pmxspec.document import Variable

    def words(count):
        return " ".join(chance.choices(WORDS, k=count)).capitalize()

    compound, day = (
        f"PMX-{number // 15}",
        datetime(2020, 1, 1, tzinfo=UTC) + timedelta(hours=number),
    )
    own = [
        Variable(id=f"own{n}", name=f"X{chance.randrange(10**6)}", label=words(3), notes=words(12))
        for n in range(VARIABLES - len(base.variables))
    ]
    info = base.info.replace(
        spec_id=f"{compound}-PPK-CDISC-NSCLC-{day:%Y-%m-%d}-{number}",
        compound=compound,
        author=author.name,
        created_on=day.date(),
    )
    general = base.general.replace(title=words(6))
    for version in range(1, VERSIONS + 1):
        own[version] = own[version].replace(notes=words(12))
        info = info.replace(version=version, change_note=words(5))
        yield base.replace(info=info, general=general, variables=[*base.variables, *own])


def fill(count):
    from django.contrib.auth.hashers import make_password
    from django.db import connection, transaction

    from accounts.models import Project, User
    from audit import trail
    from exports import bodies
    from pmxspec.document import canonical
    from reviews.models import Signature
    from specs.models import Specification, Version
    from specs.search import index
    from templates_lib.models import Template

    chance, base, password = random.Random(1), starting_point(), make_password(PASSWORD)
    users = User.objects.bulk_create(
        User(username=f"user{n}", name=f"User {n}", roles=["author", "approver"], password=password)
        for n in range(USERS)
    )
    projects = [Project.objects.create(name=f"Project {n}", restricted=True) for n in range(10)]
    for project in projects:
        project.members.set(chance.sample(users, 30))
    template = Template.objects.get(name="PPK-CDISC").latest
    base = base.replace(info=base.info.replace(template_version=template.number))

    @transaction.atomic
    def add(number):
        author, signer = chance.sample(users, 2)
        documents = list(history(base, number, chance, author))
        spec = Specification.objects.create(
            slug=documents[0].info.spec_id,
            project=None if number % 5 else chance.choice(projects),
            template_version=template,
            created_by=author,
            modified_by=author,
            **Specification.summary_of(documents[-1]),
        )
        for document in documents:
            content = canonical.dumps(document)
            facts = {"version": document.info.version, "sha256": canonical.digest(content)}
            spec.latest = Version.objects.create(
                specification=spec,
                number=facts["version"],
                sha256=facts["sha256"],
                content=content,
                note=document.info.change_note,
                submitted_by=author,
                submitted_by_name=author.name,
            )
            spec.latest.document = document
            trail.record(author, "submitted", spec, "Submitted", **facts)
        spec.status = "submitted"
        spec.save()
        index.refresh(spec)
        bodies.fetch(spec.latest)  # As the worker does after a submission.
        if number % 2:
            names = {"name": signer.name, "username": signer.username, "meaning": "Approved"}
            Signature.objects.create(
                version=spec.latest, sha256=facts["sha256"], signer=signer, **names
            )
            spec.status = "approved"
            spec.save()
            trail.record(signer, "signed", spec, "Signed: Approved", **facts)

    connection.cursor().execute("SET synchronous_commit = off")
    for number in range(count):
        add(number)
    connection.cursor().execute("VACUUM ANALYZE")


if __name__ == "__main__":
    import os

    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    site.choose_folder(Namespace(data_dir=sys.argv[1]))
    with site.running():
        fill(int(sys.argv[2]))
