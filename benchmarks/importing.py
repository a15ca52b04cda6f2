"""Reading a large workbook, against openpyxl and against its own tenth.

Run it with `.venv/bin/pytest -s benchmarks/importing.py`.
"""

import gc
import io
import statistics
import time

import openpyxl
import xlsxwriter

from pmxspec.readers import formats, values
from pmxspec.readers.reading import Source

ROUNDS = 5


def seconds(work):
    values.value_of.cache_clear()  # Each round is a first reading.
    gc.collect()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*works):
    rounds = [[seconds(work) for work in works] for _ in range(ROUNDS)]
    return [statistics.median(each) for each in zip(*rounds, strict=True)]


def repeated(content, times):
    """The workbook with each dataset `times` times, under other names."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(
        file, {"strings_to_urls": False, "strings_to_formulas": False}
    ) as book:
        for source in openpyxl.load_workbook(io.BytesIO(content), data_only=True):
            header, *rows = (row for row in source.values if any(row))
            if source.title in ("Datasets", "Variables"):
                at = header.index("Dataset")
                rows = [(*r[:at], f"{r[at]}{n}", *r[at + 1 :]) for n in range(times) for r in rows]
            sheet = book.add_worksheet(source.title)
            for number, row in enumerate([header, *rows]):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def variables(content):
    return sum(len(each.variables) for each in formats.read(Source("", content)).package.datasets)


def test_reading_a_workbook(shared):
    content = (shared / "corpus/workbooks/new21_pharmaverseadam_adppk.xlsx").read_bytes()
    once, tenfold = repeated(content, 1), repeated(content, 10)
    assert [variables(each) for each in (content, once, tenfold)] == [2_378, 2_378, 23_780]

    ours, theirs, small, large = medians(
        lambda: variables(content),
        lambda: openpyxl.load_workbook(io.BytesIO(content)),
        lambda: variables(once),
        lambda: variables(tenfold),
    )
    print(f"\n2,378 variables: {ours:.3f} s; openpyxl {theirs:.3f} s; ratio {ours / theirs:.2f}")
    print(f"Ten times as many: {large:.3f} s against {small:.3f} s; ratio {large / small:.1f}")
