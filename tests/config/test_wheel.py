import re
import zipfile

from hatchling.builders.wheel import WheelBuilder

from config.paths import ROOT
from tests.config.launcher import Site


def sign_ins(site):
    return dict(re.findall(r"^  (\w+) +(\w+)$", site.output, re.MULTILINE))


def test_the_wheel_serves_the_demo_and_repeats_the_sign_ins_that_still_work(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    installed, data = tmp_path / "installed", tmp_path / "data"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(installed)
    assert (installed / "config/docs/configuration.md").exists()

    with Site(data, "--demo", "--no-worker", PYTHONPATH=str(installed)) as site:
        first = sign_ins(site)
        assert {"author", "approver", "programmer", "admin"} <= set(first)
        assert "PPK-CDISC-Psoriasis" in site.sign_in("author", first["author"]).text
        assert (
            site.get("/static/css/site.css").content == (ROOT / "static/css/site.css").read_bytes()
        )
        code = (
            "u = User.objects.get(username='admin'); u.set_password('other'); u.save();"
            "from config.paths import ROOT; print(ROOT)"
        )
        assert site.shell(code) == str(installed / "config")
    assert (data / "demo-sign-ins.json").stat().st_mode & 0o077 == 0

    del first["admin"]
    with Site(data, "--demo", "--no-worker", PYTHONPATH=str(installed)) as site:
        assert sign_ins(site) == first
