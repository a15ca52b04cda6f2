"""A version of a specification from a site, by the address of its page."""

import json
import os
import re
import ssl
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from pydantic import BaseModel, ValidationError

from pmxspec import certificates
from pmxspec.document import Edition, HistoryEntry, Package, SignatureBlock
from pmxspec.document.formulas import CheckedCopy
from pmxspec.readers.errors import ReadError
from pmxspec.readers.formats import MAX_MEGABYTES
from pmxspec.readers.reading import Reading

_PATH = re.compile(
    r"/(?:specs|api/v1/specifications)/([\w-]+)(?:/v(?:ersions/)?(\d+)(?:/.*)?|/?)", re.ASCII
)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class _About(BaseModel):
    number: int
    sha256: str
    history: tuple[HistoryEntry, ...]
    signatures: tuple[SignatureBlock, ...]
    formulas: tuple[CheckedCopy, ...] = ()


def read(address: str, token: str) -> Reading:
    """Without a version in the address, it is the latest."""
    site, token = _site(address), (token or os.environ.get("PMXSPEC_TOKEN", "")).strip()
    if not (path := _PATH.fullmatch(site.path)):
        raise ReadError("This is not the address of a specification: /specs/ID/ or /specs/ID/v2/.")
    if not re.fullmatch(r"[\w-]+", token, re.ASCII):
        raise ReadError("Set PMXSPEC_TOKEN to a token from the page API tokens of your account.")
    versions = f"/api/v1/specifications/{path[1]}/versions"
    try:
        about = _About.model_validate_json(_get(site, f"{versions}/{path[2] or 'latest'}", token))
        content = _get(site, f"{versions}/{about.number}/exports/json", token).decode()
        edition = Edition(content, about.history, about.signatures, formulas=about.formulas)
        if edition.sha256 != about.sha256:
            raise ReadError("What arrived does not have the version’s SHA-256.")
        return Reading("pmxspec", Package(datasets=(edition.document,)), edition=edition)
    except (ValidationError, UnicodeError):
        raise ReadError("The answer cannot be read. The site may run a newer pmxspec.") from None


def _site(address: str) -> SplitResult:
    try:
        site = urlsplit(address)
        if not site.hostname or site.port == 0:
            raise ValueError
    except ValueError:
        raise ReadError("This is not a valid address.") from None
    if site.scheme != "https" and site.hostname not in _LOOPBACK:
        raise ReadError("A token is sent to another machine only over https.")
    return site


def _connection(site: SplitResult) -> HTTPConnection:
    if site.scheme != "https":
        return HTTPConnection(site.hostname or "", site.port, timeout=60)
    file = os.environ.get("PMXSPEC_CA_FILE", "").strip()
    try:
        context = certificates.trusting(file and str(Path(file).expanduser()))
    except OSError:
        raise ReadError(f"PMXSPEC_CA_FILE names no file of PEM certificates: {file}") from None
    return HTTPSConnection(site.hostname or "", site.port, timeout=60, context=context)


def _get(site: SplitResult, path: str, token: str) -> bytes:
    """No redirect is followed, since the token would go with it."""
    connection = _connection(site)
    try:
        connection.request("GET", path, headers={"Authorization": f"Bearer {token}"})
        response = connection.getresponse()
        content = response.read(MAX_MEGABYTES * 2**20)
    except ssl.SSLCertVerificationError as error:
        raise ReadError(
            f"The site’s certificate is not trusted: {error.verify_message}. If your company "
            "issued it, set PMXSPEC_CA_FILE to the PEM file of its certificate authority."
        ) from None
    except (OSError, HTTPException, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ReadError(f"The site does not answer: {cause}.") from None
    finally:
        connection.close()
    if response.status == 200:
        return content
    try:
        raise ReadError(str(json.loads(content)["detail"]))
    except (ValueError, LookupError, TypeError):
        raise ReadError(f"The site answers {response.status} {response.reason}.") from None
