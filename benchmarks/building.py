"""`pmxspec build` of a million ADPPK records, against the R program that it generates.

Run it with `.venv/bin/pytest -s benchmarks/building.py`. It takes a few minutes, nearly all in R.
"""

import subprocess
from statistics import median
from time import perf_counter

import polars as pl

from benchmarks.checking import process
from pmxspec.builtin import examples
from pmxspec.document import Edition
from pmxspec.formats import FORMATS
from tests.pmxspec.building.pharmaverse import differences, published

COPIES = 290
"""Of 3,522 records."""


def repeat(document, folder, copies):
    """The columns that are read, with new subjects in each copy. VS and LB have the tests used."""
    folder.mkdir()
    subject = pl.format("{}-{}", pl.col("COPY").cast(pl.String).str.zfill(3), "USUBJID")
    for source in document.sources:
        frame = published(name := source.name.lower())
        frame = frame.select(f"{source.texts}, {source.numbers}".split(", "))
        if name in ("vs", "lb"):
            frame = frame.filter(pl.nth(1).is_in(["WEIGHT", "HEIGHT", "CREAT"]))
        every = pl.DataFrame({"COPY": range(copies)}).join(frame, how="cross")
        if name == "dm":
            every = every.with_columns(SUBJID=pl.format("{}{}", "COPY", "SUBJID"))
        every.with_columns(USUBJID=subject).drop("COPY").write_csv(folder / f"{name}.csv")
    return folder


def test_building(tmp_path):
    document, out = examples.load("pilot-adppk"), tmp_path / "built.csv"
    small, large = (repeat(document, tmp_path / str(n), n) for n in (COPIES // 10, COPIES))
    command = ["-m", "config.cli", "build", "--spec", "example:pilot-adppk", "-o", out, "--sources"]
    runs = [[process(*command, each) for each in (small, large)] for _ in range(3)]
    (tenth, _), (whole, megabytes) = (
        map(median, zip(*each, strict=True)) for each in zip(*runs, strict=True)
    )
    # Each writes one CSV file, so the program is stopped before its other two.
    code = FORMATS["r"].render(Edition.of(document)).decode()
    (tmp_path / "adppk.R").write_text(code.replace("  write_nonmem(data", "  return()\n  #", 1))
    start = perf_counter()
    subprocess.run(["Rscript", "adppk.R", large, "."], cwd=tmp_path, check=True)
    in_r = perf_counter() - start
    built = pl.read_csv(out, infer_schema_length=None)
    theirs = pl.read_csv(tmp_path / "adppk.csv", schema=built.schema, null_values=["", "."])
    assert differences(built, theirs, built.columns) == {}
    print(f"\n{built.height:,} records in {whole:.1f} s and {megabytes:.0f} MB")
    print(f"  R takes {in_r:.0f} s: {in_r / whole:.1f} times")
    print(f"  {whole / tenth:.1f} times the {tenth:.1f} s for a tenth of the rows")
