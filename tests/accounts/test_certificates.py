"""Servers on loopback, whose certificates come from an authority that is made here."""

import socket
import ssl
from datetime import UTC, datetime, timedelta

import pytest
from aiosmtpd.controller import Controller
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.exceptions import ImproperlyConfigured
from django.core.mail import send_mail

from config import environment
from pmxspec.readers import remote
from pmxspec.readers.errors import ReadError
from tests.accounts.provider import Provider, sign_on
from tests.accounts.test_mail import Inbox

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # The provider has some.
PEM = serialization.Encoding.PEM


def certificate(name, key, authority_key, *extensions):
    subject, issuer = (x509.Name.from_rfc4514_string(f"CN={n}") for n in (name, "Company"))
    now, day = datetime.now(UTC), timedelta(days=1)
    made = x509.CertificateBuilder(
        issuer, subject, key.public_key(), x509.random_serial_number(), now - day, now + day
    )
    for extension in extensions:
        made = made.add_extension(extension, critical=True)
    return made.sign(authority_key, hashes.SHA256()).public_bytes(PEM)


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    """A server's TLS context for the name localhost, and the file of its authority."""
    folder = tmp_path_factory.mktemp("certificates")
    root, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    is_authority = x509.BasicConstraints(ca=True, path_length=None)
    (folder / "ca.pem").write_bytes(certificate("Company", root, root, is_authority))
    names = x509.SubjectAlternativeName([x509.DNSName("localhost")])
    secret = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / "server.pem").write_bytes(certificate("localhost", key, root, names) + secret)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "server.pem")
    return context, str(folder / "ca.pem")


@pytest.fixture(scope="module")
def provider(company):
    with Provider(*company).running() as running:
        yield running


@pytest.fixture(params=["the setting", "the system's store"])
def trust(request, company, settings, monkeypatch):
    """Call it to make the authority known."""

    def install():
        if request.param == "the setting":
            monkeypatch.setenv("PMXSPEC_CA_FILE", company[1])
            settings.CA_FILE = environment.ca_file()
        else:
            monkeypatch.setenv("SSL_CERT_FILE", company[1])  # Where OpenSSL finds that store.

    return install


def test_sign_on_trusts_the_companys_authority(client, answer, trust, settings):
    assert "PMXSPEC_CA_FILE" in client.get("/accounts/sign-on/", follow=True).text
    trust()
    assert sign_on(client, answer).wsgi_request.user.username == "noor"


def test_the_command_trusts_it_but_only_for_the_right_name(provider, trust):
    address = f"{provider.issuer}/specs/a/"
    with pytest.raises(ReadError, match=r"not trusted.*PMXSPEC_CA_FILE"):
        remote.read(address, "token")
    trust()
    with pytest.raises(ReadError, match="answers 404"):
        remote.read(address, "token")
    with pytest.raises(ReadError, match="mismatch"):
        remote.read(address.replace("localhost", "127.0.0.1"), "token")


def test_mail_trusts_it(company, trust, settings):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    settings.EMAIL_BACKEND, settings.EMAIL_USE_TLS = "accounts.smtp.EmailBackend", True
    settings.EMAIL_HOST, settings.EMAIL_PORT = "localhost", port
    server = Controller(Inbox(), "127.0.0.1", port, tls_context=company[0], require_starttls=True)
    server.start()
    try:
        with pytest.raises(ssl.SSLCertVerificationError):
            send_mail("S", "B", None, ["a@example.com"])
        trust()
        send_mail("S", "B", None, ["a@example.com"])
    finally:
        server.stop()
    assert [to for to, _ in server.handler] == [["a@example.com"]]


@pytest.mark.parametrize("name", ["absent.pem", "text.pem"])
def test_a_file_without_certificates_is_refused_by_name(monkeypatch, tmp_path, name):
    (tmp_path / "text.pem").write_text("No certificate")
    monkeypatch.setenv("PMXSPEC_CA_FILE", str(tmp_path / name))
    with pytest.raises(ImproperlyConfigured, match=f"PMXSPEC_CA_FILE.*{name}"):
        environment.ca_file()
    with pytest.raises(ReadError, match=f"PMXSPEC_CA_FILE.*{name}"):
        remote.read("https://localhost/specs/a/", "token")
