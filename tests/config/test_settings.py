import re
import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured

from config import environment
from config.paths import ROOT
from pmxspec import limits


@pytest.fixture
def load(monkeypatch):
    def load(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(ROOT / "config/settings.py"))

    return load


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@host/name"),
        ("DATABASE_URL", "postgresql://user:hunter2#@host/name"),
        ("DATABASE_URL", "postgresql://user:hunter2@host"),
        ("DATABASE_URL", "host=db password=hunter2"),
        ("PMXSPEC_SECRET_KEY", "hunter2"),
        ("PMXSPEC_SITE_URL", "specs.example.com"),
        ("PMXSPEC_SITE_URL", "https://example.com/specs"),
        ("PMXSPEC_SITE_URL", "https://example.com:port"),
        ("PMXSPEC_SITE_URL", "https://[example"),
        ("PMXSPEC_TIME_ZONE", "Europe"),
        ("PMXSPEC_TIME_ZONE", "Mars/Olympus"),
        ("PMXSPEC_ALLOW_SELF_APPROVAL", "perhaps"),
        ("PMXSPEC_LOCK_IDLE_MINUTES", "0"),
        ("PMXSPEC_MAX_ATTACHMENT_MB", "25MB"),
        ("PMXSPEC_OIDC_ISSUER", "http://login.example.com"),
    ],
)
def test_a_bad_value_is_named_and_no_secret_is_repeated(load, name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as caught:
        load(**{name: value})
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("name", ["PMXSPEC_S3_ENDPOINT_URL", "PMXSPEC_S3_KMS_KEY_ID"])
def test_a_store_without_a_bucket_is_not_silently_ignored(load, name):
    with pytest.raises(ImproperlyConfigured, match="PMXSPEC_S3_BUCKET"):
        load(**{name: "https://s3.example.com"})


def test_the_defaults_are_safe(load):
    settings = load()
    assert not settings["DEBUG"]
    assert not settings["ALLOW_SELF_APPROVAL"]
    assert set(settings["ALLOWED_HOSTS"]) == {"127.0.0.1", "localhost", "[::1]"}
    assert "SECURE_PROXY_SSL_HEADER" not in settings
    assert settings["SECRET_KEY"] != load()["SECRET_KEY"]


def test_an_https_address_turns_on_what_a_proxy_needs(load):
    settings = load(PMXSPEC_SITE_URL="https://Specs.example.com:8443/")
    assert "specs.example.com" in settings["ALLOWED_HOSTS"]
    assert settings["CSRF_TRUSTED_ORIGINS"] == ["https://specs.example.com:8443"]
    assert settings["SESSION_COOKIE_SECURE"]
    assert settings["CSRF_COOKIE_SECURE"]
    assert settings["SECURE_PROXY_SSL_HEADER"] == ("HTTP_X_FORWARDED_PROTO", "https")


def test_the_options_of_an_outside_database_are_kept(load):
    url = "postgresql://ada:p%40ss@db.example.com/specs?sslmode=require"
    database = load(DATABASE_URL=url)["DATABASES"]["default"]
    assert (database["PASSWORD"], database["OPTIONS"]["sslmode"]) == ("p@ss", "require")


def test_the_manual_lists_exactly_the_variables_that_are_read():
    source = "".join(path.read_text() for path in (ROOT / "config").glob("*.py"))
    read = set(re.findall(r'\b(?:text|flag|number|origin|folder|words)\(["\']([A-Z0-9_]+)', source))
    read.add(limits.FACTOR_VARIABLE.removeprefix("PMXSPEC_"))  # The commands read it too.
    manual = (ROOT / "docs/configuration.md").read_text()
    assert read == set(re.findall(r"`PMXSPEC_(\w+)`", manual))


@pytest.mark.parametrize(("container", "megabytes"), [(3 * 2**30, 2048), ("max", 8192)])
def test_a_job_gets_two_thirds_of_the_memory(tmp_path, monkeypatch, container, megabytes):
    monkeypatch.setattr("os.sysconf", {"SC_PHYS_PAGES": 2**24, "SC_PAGE_SIZE": 4096}.get)
    (tmp_path / "memory.max").write_text(f"{container}\n")
    assert environment.job_megabytes(tmp_path / "memory.max") == megabytes
