"""Talks to the OpenID Connect provider. Authlib is slow to load, so import this only for use."""

import logging
import re
from itertools import chain
from typing import Any
from urllib.parse import urljoin

from authlib.integrations.django_client import DjangoOAuth2App, OAuth
from authlib.integrations.requests_client import OAuth2Session
from django.conf import settings
from django.http import HttpRequest
from requests.adapters import HTTPAdapter

from pmxspec import certificates

logger = logging.getLogger(__name__)

_PROFILE = ("name", "preferred_username", "email")
_OBJECT_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_GROUPS_PER_QUESTION = 20  # Microsoft Graph's limit.


class GroupsUnknown(Exception):
    """The provider did not say which groups the user is in, which is not to say in none."""


class _Adapter(HTTPAdapter):
    def init_poolmanager(self, *args: Any, **kwargs: Any) -> None:
        kwargs["ssl_context"] = certificates.trusting(settings.CA_FILE)
        super().init_poolmanager(*args, **kwargs)

    def proxy_manager_for(self, proxy: str, **kwargs: Any) -> Any:
        kwargs["ssl_context"] = certificates.trusting(settings.CA_FILE)
        return super().proxy_manager_for(proxy, **kwargs)


class _Session(OAuth2Session):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.mount("https://", _Adapter())


class _Client(DjangoOAuth2App):
    client_cls = _Session


def client() -> Any:
    return OAuth().register(
        "provider",
        client_cls=_Client,
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET,
        server_metadata_url=f"{settings.OIDC_ISSUER}/.well-known/openid-configuration",
        client_kwargs={
            "scope": settings.OIDC_SCOPES,
            "code_challenge_method": "S256",
            "default_timeout": 10,
        },
    )


def claims(request: HttpRequest) -> dict[str, Any]:
    """Those of the ID token, with the profile and the groups that it leaves out."""
    provider, groups = client(), settings.OIDC_GROUPS_CLAIM
    token = provider.authorize_access_token(request)
    said = _usable(token["userinfo"])
    if all(key in said for key in (*_PROFILE, "email_verified", groups)):
        return said
    more = _userinfo(provider, token, said["sub"])
    said = {key: more[key] for key in (*_PROFILE, groups) if more and more.get(key)} | said
    if more and "email_verified" in more and more.get("email") == said.get("email"):
        said.setdefault("email_verified", more["email_verified"])
    if groups not in said:
        if said.get("hasgroups") or groups in said.get("_claim_names", ()):
            said[groups] = _groups_from_graph(provider, token)
        elif more is None:
            raise GroupsUnknown("The provider did not say which groups you are in.")
    return said


def _usable(said: dict[str, Any]) -> dict[str, Any]:
    """Without empty claims, and without the one character that the database cannot hold."""
    given = {key: value for key, value in said.items() if value is not None}
    return given | {key: str(given[key]).replace("\0", "") for key in _PROFILE if key in given}


def _userinfo(provider: Any, token: Any, subject: str) -> dict[str, Any] | None:
    """None if there should be an answer, and there is none about this user."""
    if not provider.load_server_metadata().get("userinfo_endpoint"):
        return {}
    try:
        answer = _usable(provider.userinfo(token=token))
    except (OSError, TypeError, ValueError) as error:
        logger.warning("The sign-on provider's userinfo cannot be read: %r", error)
        return None
    if answer.get("sub") != subject:
        logger.warning("The sign-on provider's userinfo is about somebody else.")
        return None
    return answer


def _groups_from_graph(provider: Any, token: Any) -> list[str]:
    """Asks about the configured groups, for a user who has too many for Entra ID's token.

    Entra's userinfo is part of Microsoft Graph, so the access token goes to no new host.
    """
    wanted = sorted(set(chain.from_iterable(settings.OIDC_ROLES.values())))
    userinfo = provider.load_server_metadata().get("userinfo_endpoint")
    found: set[str] = set()
    try:
        if not (userinfo and all(map(_OBJECT_ID.fullmatch, wanted))):
            raise ValueError("It needs a userinfo address, and groups given by their object IDs.")
        for start in range(0, len(wanted), _GROUPS_PER_QUESTION):
            answer = provider.post(
                urljoin(userinfo, "/v1.0/me/checkMemberGroups"),
                token=token,
                json={"groupIds": wanted[start : start + _GROUPS_PER_QUESTION]},
            )
            answer.raise_for_status()
            found.update(map(str.lower, answer.json()["value"]))
    except (OSError, LookupError, TypeError, ValueError) as error:
        logger.error("Microsoft Graph cannot be asked for a user's groups: %s", error)
        raise GroupsUnknown(
            "You are in too many groups for the provider to list them. An admin must let pmxspec "
            "ask for them (the scope User.Read), or have only its own groups sent."
        ) from None
    return [group for group in wanted if group.lower() in found]
