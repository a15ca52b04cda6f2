"""A virtual environment with a wheel and what it declares, and no more. It needs no network."""

import subprocess
import sys
import sysconfig
import venv
import zipfile
from base64 import urlsafe_b64encode
from hashlib import sha256
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement


class Environment:
    """pip installs the wheel. Its dependencies are linked in from the running environment."""

    def __init__(self, folder, wheel):
        venv.create(folder, symlinks=True)
        self.folder, self.python, self.pmxspec = (
            folder,
            folder / "bin/python",
            folder / "bin/pmxspec",
        )
        self.packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
        self.install(wheel)
        (about,) = self.packages.glob("*.dist-info")
        for each in closure(Distribution.at(about), {""}, set()):
            for name in {file.parts[0] for file in each.files} - {"..", "__pycache__"}:
                if not (link := self.packages / name).exists():
                    link.symlink_to(each.locate_file(name))

    def pip(self, *words):
        command = [sys.executable, "-I", "-m", "pip", "--isolated", "--python", self.python, *words]
        result = subprocess.run(command, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr

    def install(self, *wheels):
        self.pip("install", "--no-index", "--no-deps", "--no-compile", *wheels)


def closure(needing, extras, seen):
    """The installed distributions that one needs on this machine, and those that they need."""
    for wanted in map(Requirement, needing.requires or ()):
        applies = not wanted.marker or any(wanted.marker.evaluate({"extra": e}) for e in extras)
        if applies and (key := (wanted.name.lower(), *sorted(wanted.extras))) not in seen:
            seen.add(key)
            yield (found := distribution(wanted.name))
            yield from closure(found, {"", *wanted.extras}, seen)


def stand_in(folder, name, modules):
    """The wheel of another project, with the given code at the given paths."""
    about = f"{name}-1.0.dist-info"
    files = modules | {
        f"{about}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n",
        f"{about}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    with zipfile.ZipFile(wheel := folder / f"{name}-1.0-py3-none-any.whl", "w") as archive:
        record = f"{about}/RECORD,,\n"
        for path, text in files.items():
            archive.writestr(path, text)
            digest = urlsafe_b64encode(sha256(text.encode()).digest()).decode().rstrip("=")
            record += f"{path},sha256={digest},{len(text)}\n"
        archive.writestr(f"{about}/RECORD", record)
    return wheel
