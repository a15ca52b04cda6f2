"""`pmxspec check` on a million rows, against a process that only reads the file with polars.

Run it with `.venv/bin/pytest -s benchmarks/checking.py`. It writes 0.9 GB to a temporary folder.
"""

import json
import os
import subprocess
import sys
from statistics import median
from time import perf_counter

import pytest

from pmxspec.checks import checking
from pmxspec.document import canonical
from tests.pmxspec.data.adppk import delivered

ROUNDS = 5
READ = """import sys, polars
polars.read_csv(sys.argv[1], null_values=["NA", "."], infer_schema_length=10_000)"""


def process(*arguments):
    """Seconds from start to end, and the most megabytes in use."""
    start = perf_counter()
    child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    assert child.returncode in (0, 1)
    return perf_counter() - start, usage.ru_maxrss / 1024


def repeat(source, target, rows):
    """With new subjects and row numbers in each copy."""
    header, *lines = source.read_text().splitlines()
    names, cells = header.replace('"', "").split(","), [line.split(",") for line in lines]
    places = {name: place for place, name in enumerate(names)}
    with target.open("w") as file:
        print(header, file=file)
        for number in range(rows // len(cells) * len(cells) + len(cells)):
            copy, row = number // len(cells), list(cells[number % len(cells)])
            for name in places.keys() & {"ID", "USUBJIDN", "SUBJID", "SUBJIDN"}:
                cell = row[places[name]]
                plain = cell.strip('"')
                row[places[name]] = cell.replace(plain, str(int(plain) + 10_000 * copy))
            if "USUBJID" in places:
                row[places["USUBJID"]] = row[places["USUBJID"]].replace("01-", f"{copy:03}-", 1)
            row[places.get("RECSEQ", 0)] = str(number + 1)
            print(",".join(row), file=file)


@pytest.mark.parametrize("case", ["xgxr2", "ADPPK with its workbook", "ADPPK with formulas"])
def test_checking(shared, tmp_path, case):
    folder, options = shared / "corpus/datasets", []
    source = folder / ("nonmem/xgxr2.csv" if case == "xgxr2" else "adppk/adppk.csv")
    if case.endswith("workbook"):
        options = ["--spec", folder / "adppk/adams-specs.xlsx", "--dataset", "ADPPK"]
    elif case.endswith("formulas"):
        document, frame = delivered(source)
        frame.write_csv(source := tmp_path / "conforming.csv")
        (tmp_path / "spec.json").write_text(canonical.dumps(document))
        options = ["--spec", tmp_path / "spec.json"]
    small, large, report = (tmp_path / name for name in ("small.csv", "large.csv", "report.json"))
    repeat(source, small, 100_000)
    repeat(source, large, 1_000_000)
    check = ["-m", "config.cli", "check", "--format", "json", "-o", report, *options]
    runs = [
        [process("-c", READ, large), process(*check, small), process(*check, large)]
        for _ in range(ROUNDS)
    ]
    (read, read_mb), (tenth, _), (whole, mb) = (
        map(median, zip(*each, strict=True)) for each in zip(*runs, strict=True)
    )
    result = json.loads(report.read_text())
    assert result["sha256"] == checking.digest(large)
    print(f"\n{case}: {result['rows']:,} rows, {len(result['passed'])} rules passed")
    print(f"  {whole:.2f} s against {read:.2f} s: {whole / read:.1f} times")
    print(f"  {mb:.0f} MB against {read_mb:.0f} MB: {mb / read_mb:.1f} times")
    print(f"  {whole / tenth:.1f} times the {tenth:.2f} s for a tenth of the rows")
    large.unlink()
