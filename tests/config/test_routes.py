"""Every route, as every role, as nobody, and as an outsider to a restricted project."""

import pytest
from django.urls import get_resolver, reverse

from accounts.models import Project
from tests.fixtures.specs import submitted

EVERYBODY = {"author", "approver", "programmer", "admin"}
DELIVERERS = EVERYBODY - {"approver"}
ROUTES = {
    "specs:list": ("get", EVERYBODY),
    "specs:detail": ("get", EVERYBODY),
    "specs:version": ("get", EVERYBODY),
    "specs:audit": ("get", EVERYBODY),
    "specs:audit-export": ("get", EVERYBODY),
    "specs:attachment": ("get", EVERYBODY),
    "specs:new": ("get", {"author"}),
    "specs:copy": ("get", {"author"}),
    "specs:edit": ("get", {"author"}),
    "specs:panel": ("get", {"author"}),
    **{
        f"specs:{name}": ("post", {"author"})
        for name in ("restore", "lock", "release", "edits", "submit", "discard", "upload")
    },
    "specs:break-lock": ("post", {"admin"}),
    "reviews:sign": ("post", {"approver"}),
    "exports:download": ("get", EVERYBODY),
    "exports:deliveries": ("get", EVERYBODY),
    "exports:deliver": ("post", DELIVERERS),
    "exports:retry": ("post", DELIVERERS),
}


def parameters():
    for namespace, (_, resolver) in get_resolver().namespace_dict.items():
        if namespace not in ("admin", "accounts"):
            for name in filter(lambda key: isinstance(key, str), resolver.reverse_dict):
                yield f"{namespace}:{name}", resolver.reverse_dict[name][0][0][1]


def address(route, spec):
    values = {"slug": spec.slug, "number": 1, "sha256": "0", "key": "csv", "delivery": 1}
    return reverse(route, kwargs={name: values[name] for name in dict(parameters())[route]})


def test_no_route_is_left_out():
    assert set(dict(parameters())) == set(ROUTES)


@pytest.mark.parametrize("route", ROUTES)
def test_who_is_let_in(route, client, as_user, author, approver, programmer, admin, other_author):
    project = Project.objects.create(name="Secret", restricted=True)
    project.members.set([author, approver, programmer])
    spec = submitted(author, project=project)
    (method, allowed), url = ROUTES[route], address(route, spec)

    assert getattr(client, method)(url).url.startswith("/accounts/sign-in/")
    statuses = {
        user.username: getattr(as_user(user), method)(url).status_code
        for user in (author, approver, programmer, admin)
    }
    assert {name for name, status in statuses.items() if status != 403} == allowed

    other_author.roles = sorted(EVERYBODY - {"admin"})
    other_author.save()
    response = getattr(as_user(other_author), method)(url)
    assert response.status_code in (403, 404) or spec.slug not in url + response.text

    other_author.roles = []
    other_author.save()
    assert getattr(as_user(other_author), method)(url).status_code == 403


def test_only_admins_reach_the_administration(as_user, author, admin):
    for path in ("/admin/", "/admin/accounts/user/", "/admin/templates_lib/template/"):
        assert as_user(author).get(path, follow=True).status_code == 403
        assert as_user(admin).get(path).status_code == 200
