"""The parsers that are written here, on damaged input. They may refuse it, and never crash."""

import random
from contextlib import suppress

import pytest

from pmxspec.builtin import templates
from pmxspec.checks import checking, reports
from pmxspec.derivations.plan import Plan
from pmxspec.document import Edition, cells, conditions
from pmxspec.formulas.compiler import Compiler
from pmxspec.readers import formats
from pmxspec.readers.errors import ReadError
from pmxspec.readers.pmwebspec import dump
from pmxspec.readers.reading import Source
from tests import documents

PIECES = [
    *(bytes([c]) for c in b"\"'`(),;:\\\n\r\t .-=<[{09eE#\0\xff"),
    b"1e999",
    b"NULL",
    "é".encode(),
]


def damaged(sample, chance):
    content = bytearray(sample)
    for _ in range(chance.randint(1, 4)):
        at, length = chance.randrange(len(content) + 1), chance.choice([0, 1, 1, 2, 9, 80])
        elsewhere = content[chance.randrange(len(content) + 1) :][:length]
        content[at : at + length] = chance.choice([b"", elsewhere, *chance.sample(PIECES, 2)])
    return bytes(content)


def targets(shared, scratch):
    """By name: sound samples, and what reads one."""
    template, nonmem = templates.load("PPK-CDISC"), shared / "corpus/datasets/nonmem"
    plan, edition = Plan(template), Edition.of(documents.complete())

    def formula(content):
        with suppress(cells.BadCell):
            text = cells.storable(content.decode(errors="replace"))
            plan.compile(Compiler(plan.scope), "formula", text, None)

    def condition(content):
        with suppress(ValueError):
            parsed = conditions.parse(content.decode(errors="replace"))
            assert conditions.parse(conditions.show(parsed)) == parsed

    def data(content):
        (scratch / "data").write_bytes(content)
        report = checking.check(scratch / "data", edition, checking.Options())
        assert not [each for each in report.findings if "could not be run" in each.message]
        reports.render(report, "html")

    tables = (
        path.read_bytes()[:1_500].rpartition(b"\n")[0] for path in sorted(nonmem.glob("*.[cd]*"))
    )
    theirs = shared / "corpus/pmwebspec"
    return {
        "formulas": ([text.encode() for text in template.formula_texts().values()], formula),
        "conditions": (
            [b'A EQ 1 and B IN (x, "y, ""z""") or C NE ""', b"A.B NOTIN (1,2)"],
            condition,
        ),
        "dumps": ([path.read_bytes() for path in sorted(theirs.glob("*.sql"))], dump.read),
        "delimited data": (list(tables), data),
        "delimited specifications": (
            [path.read_bytes() for path in sorted(theirs.glob("*.csv"))],
            lambda content: formats.read(Source("a", content)),
        ),
    }


def fuzz(samples, read, rounds):
    """Returns how many were taken without a ReadError."""
    chance, taken = random.Random(1), 0
    for _ in range(rounds):
        with suppress(ReadError):
            read(damaged(chance.choice(samples), chance))
            taken += 1
    return taken


ROUNDS = {"formulas": 500, "conditions": 2_000, "dumps": 10, "delimited data": 20}
ROUNDS["delimited specifications"] = 30


@pytest.mark.parametrize("name", ROUNDS)
def test_nothing_crashes(shared, tmp_path, name):
    assert fuzz(*targets(shared, tmp_path)[name], ROUNDS[name])
