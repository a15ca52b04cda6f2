import pytest

from pmxspec.document import IncludedStudy, pooling
from tests.documents import changed, complete, with_variable

ELSEWHERE = complete(studies=[IncludedStudy(study="ABC-102")])


def obstacles(*others):
    found = pooling.obstacles([complete(), *others])
    return [(each.blocks, each.subject, *each.values) for each in found]


@pytest.mark.parametrize(
    "cells",
    [
        {},
        {"variables__afrlt__missing": "."},
        {"variables__wt__missing": "-99.0"},
        {"codelists__sex__terms__m__number": "1.0", "codelists__sex__terms__m__decode": "MALE"},
        {"derivations__d1__algorithm": "Weight /  height\nsquared"},
    ],
)
def test_another_spelling_is_no_obstacle(cells):
    assert obstacles(changed(ELSEWHERE, **cells)) == []


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("variables__wt__unit", "lb", (True, "WT", "kg", "lb")),
        ("variables__wt__type", "Char", (True, "WT", "Num", "Char")),
        ("variables__wt__missing", "", (True, "WT", "-99", ".")),
        ("variables__wt__rounding", "1", (False, "WT", "0.1", "1")),
        ("variables__wt__label", "Mass", (False, "WT", "Body Weight", "Mass")),
        ("variables__usubjid__length", 9, (False, "USUBJID", "20", "9")),
        ("derivations__d1__algorithm", "W/H", (True, "BMI", "Weight / height squared", "W/H")),
        ("derivations", (), (False, "BMI", "Weight / height squared", "")),
        ("flags__f2__comment", "BLQ", (True, "Flags", "Outlier", "BLQ")),
        ("flags__f2__number", 5, (True, "Flags", "2", "5")),
        ("codelists__sex__terms__f__number", "0", (True, "SEXN", "2", "0")),
        ("general__sort_keys", ["USUBJID"], (False, "Dataset", "USUBJID, AFRLT", "USUBJID")),
        ("studies", [IncludedStudy(study="abc-101")], (False, "ABC-101", "All", "Included")),
        (
            "general__record_structure",
            "One record per subject",
            (True, "Dataset", "Several records per subject", "One record per subject"),
        ),
    ],
)
def test_each_obstacle(path, value, expected):
    assert expected in obstacles(changed(ELSEWHERE, **{path: value}))


def test_swapped_codes_conflict():
    swapped = changed(
        ELSEWHERE, codelists__sex__terms__m__number="2", codelists__sex__terms__f__number="1"
    )
    assert obstacles(swapped)[0] == (True, "SEXN", "Male", "Female")


def test_three_at_once_with_conflicts_first():
    second = with_variable(ELSEWHERE)
    third = changed(studies=(), variables__wt__name="BW", variables__bmi__unit="")
    assert obstacles(second, third) == [
        (True, "BMI", "kg/m2", "kg/m2", ""),
        (False, "WT", "Body Weight[kg]", "Body Weight[kg]", None),
        (False, "X", None, "Extra", None),
        (False, "BW", None, None, "Body Weight[kg]"),
        (False, "Body Weight", "WT", "WT", "BW"),
    ]
