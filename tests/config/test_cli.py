import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from config.paths import ROOT
from tests.config.launcher import pmxspec, refusal

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
MACHINES = {
    "Linux": {"sys_platform": "linux", "platform_machine": "x86_64"},
    "Intel Mac": {"sys_platform": "darwin", "platform_machine": "x86_64"},
    "Apple silicon": {"sys_platform": "darwin", "platform_machine": "arm64"},
    "Windows": {"sys_platform": "win32", "platform_machine": "AMD64"},
}


def needed_on(machine, lines):
    found = map(Requirement, lines)
    return [each for each in found if not each.marker or each.marker.evaluate(MACHINES[machine])]


def pins_on(machine, file):
    pinned = needed_on(machine, (ROOT / file).read_text().splitlines())
    return {each.name: str(each.specifier).removeprefix("==") for each in pinned}


def test_the_version_is_printed_without_loading_django():
    result = pmxspec("--version", PYTHONPROFILEIMPORTTIME="1")
    assert result.stdout == f"pmxspec {PROJECT['version']}\n"
    assert re.search(r"\| +argparse", result.stderr)
    assert not re.search(r"\| +django", result.stderr)


def test_a_bad_setting_is_one_line():
    assert "PMXSPEC_TIME_ZONE" in refusal(pmxspec("manage", "check", PMXSPEC_TIME_ZONE="Mars"))


def test_a_site_that_is_not_running_is_one_line():
    assert "Start the site" in refusal(pmxspec("manage", "showmigrations"))


def test_a_worker_needs_the_secret_of_the_site():
    assert "PMXSPEC_SECRET_KEY" in refusal(pmxspec("worker"))


@pytest.mark.parametrize(
    ("file", "extra"),
    [("requirements.txt", []), ("requirements-dev.txt", PROJECT["optional-dependencies"]["dev"])],
)
@pytest.mark.parametrize("machine", MACHINES)
def test_every_dependency_is_pinned(file, extra, machine):
    pins = pins_on(machine, file)
    for wanted in needed_on(machine, PROJECT["dependencies"] + extra):
        pin = pins.get(canonicalize_name(wanted.name))
        assert pin, f"{wanted} is not in {file}: run bin/pin"
        assert pin in wanted.specifier


def test_only_an_intel_mac_is_held_to_the_last_cryptography_that_has_a_wheel_for_it():
    pins = {machine: pins_on(machine, "requirements.txt")["cryptography"] for machine in MACHINES}
    held = [machine for machine, pin in pins.items() if Version(pin) <= Version("48.0.1")]
    assert held == ["Intel Mac"]


def test_djangos_deployment_checks_find_nothing_on_an_https_site():
    site = {"PMXSPEC_SITE_URL": "https://specs.example.com", "PMXSPEC_SECRET_KEY": "abcde" * 11}
    result = pmxspec("manage", "check", "--deploy", "--fail-level", "INFO", **site)
    assert (result.returncode, "no issues" in result.stdout) == (0, True), result.stderr


def test_a_mistyped_folder_is_not_verified_as_an_empty_site(tmp_path):
    assert "holds no site" in refusal(pmxspec("verify", "--data-dir", tmp_path))
