"""Formulas with their results, worked out by hand. Every back end is held to them."""

import pytest

# Each group has records, and for each formula its result on each record.
_ = None
MISSING = (
    [{"X": 2, "Y": 3}, {"X": _, "Y": 3}, {"X": -1, "Y": _}, {"X": 0, "Y": 0}],
    {
        "X + Y": [5, _, _, 0],
        "X * 0": [0, _, 0, 0],
        "Y / X": [1.5, _, _, _],
        "1 / (1 / X)": [2, _, -1, _],
        "min(X, Y)": [2, _, _, 0],
        "max(X, Y, 1)": [3, _, _, 1],
        "coalesce(X, Y, 7)": [2, 3, -1, 0],
        "if X < 1 then 1 else 0": [0, _, 1, 1],
        "if X != 2 then 1 else 0": [0, _, 1, 1],
        "if not X > 1 then 1 else 0": [0, _, 1, 1],
        "if X > 1 then 1": [1, _, _, _],
        "if X > 1 or Y > 1 then 1 else 0": [1, 1, _, 0],
        "if X > 1 and Y > 1 then 1 else 0": [1, _, 0, 0],
        "if X > 1 and Y > 5 then 1 else 0": [0, 0, 0, 0],
        "if 0 < X < 3 then 1 else 0": [1, _, 0, 0],
        "if X in (0, -1) then 1 else 0": [0, _, 1, 1],
        "if X not in (Y, 2) then 1 else 0": [0, _, _, 0],
        "if X is missing then 1 else if Y is not missing then 2 else 3": [2, 1, 3, 2],
        "case X when 2 then 10 when (0, 5) then 20 else 30 end": [10, _, 30, 20],
        "case when X > 1 then 1 when Y > 1 then 2 end": [1, _, _, _],
        "X ^ 0": [1, _, 1, _],
        "1 ^ X": [1, _, 1, 1],
        "X ^ 0.5": [2**0.5, _, _, 0],
        "X ^ -1": [0.5, _, -1, _],
        "X ^ Y": [8, _, _, _],
        "-X ^ 2": [-4, _, -1, 0],
        "2 ^ X ^ 2": [16, _, 2, 1],
        "10 - X - 1 - (X - 1)": [6, _, 12, 10],
        "log(X)": [0.6931471805599453, _, _, _],
        "sqrt(X + 2)": [2, _, 1, 2**0.5],
        "root(4 * X, 3)": [2, _, _, 0],
        "log10(50 * X)": [2, _, _, _],
        "exp(X * 1000)": [_, _, 0, 1],
        "abs(X) * k where k = 2": [4, _, 2, 0],
    },
)
ROUNDING = (
    [{"X": x} for x in (2.675, -2.5, 0.5, 0, -0.001, 1234.5, _)],
    {
        "round(X, 0.01)": [2.68, -2.5, 0.5, 0, 0, 1234.5, _],
        "round(X)": [3, -3, 1, 0, 0, 1235, _],
        "round(X, decimals: 1)": [2.7, -2.5, 0.5, 0, 0, 1234.5, _],
        "round(X, step: 5)": [5, -5, 0, 0, 0, 1235, _],
        "signif(X, 3)": [2.68, -2.5, 0.5, 0, -0.001, 1230, _],
        "signif(X, 1)": [3, -3, 0.5, 0, -0.001, 1000, _],
        "floor(X)": [2, -3, 0, 0, -1, 1234, _],
        "ceiling(X)": [3, -2, 1, 0, 0, 1235, _],
        "text(X, 2)": ["2.68", "-2.50", "0.50", "0.00", "0.00", "1234.50", _],
    },
)
LIMITS = (
    [{"X": x, "Y": 1.2} for x in (1.8, 1.80001, 0.29, 30, 60, _)],
    {
        "if X > 1.5 * Y then 1 else 0": [0, 1, 0, 1, 1, _],
        "if X = 1.5 * Y then 1 else 0": [1, 0, 0, 0, 0, _],
        "if 1.5 * Y >= 1.8 then 1 else 0": [1, 1, 1, 1, 1, 1],
        "floor(X * 100)": [180, 180, 29, 3000, 6000, _],
        "cut(X, from: (30, 60))": [1, 1, 1, 2, 3, _],
        'cut(X, above: (30, 60), into: ("a", "b", "c"))': ["a", "a", "a", "a", "b", _],
    },
)
TEXTS = (
    [
        {"S": "Abc µé", "T": "µé"},
        {"S": " 012.50 ", "T": _},
        {"S": "NA", "T": "NA"},
        {"S": _, "T": "A"},
    ],
    {
        "upper(S)": ["ABC µé", " 012.50", "NA", _],
        "lower(trim(S))": ["abc µé", "012.50", "na", _],
        "length(S)": [6, 7, 2, _],
        "substring(S, 3, 3)": ["c µ", "12.", _, _],
        "number(S)": [_, 12.5, _, _],
        'concat(T, ", ", S, "\'")': ["µé, Abc µé'", _, "NA, NA'", _],
        "if S = T then 1 else 0": [0, _, 1, _],
        'if S in ("NA", "x") then 1 else 0': [0, 0, 1, _],
        "if contains(S, T) then 1 else 0": [1, _, 1, _],
        'if contains(S, ".") then 1 else 0': [0, 1, 0, _],
        'if starts_with(S, "A") then 1 else if ends_with(S, T) then 2 else 3': [1, _, 2, _],
        'coalesce(S, T, "none")': ["Abc µé", " 012.50", "NA", "A"],
    },
)
DATES = (
    [
        {"S": "2024-02-28T23:30", "T": "2024-03-01T01:00:36.0"},
        {"S": "1960-01-02", "T": "1959-12-31T12:00"},
        {"S": "2023-02-29T10:00", "T": "2023-03"},
        {"S": "2024-01-01T10:00Z", "T": "2024-01-01T24:00"},
    ],
    {
        "date(S)": [23434, 1, _, 23376],
        "datetime(T)": [23436 * 86400 + 3636, -43200, _, _],
        "iso(datetime(T) + 0.5)": ["2024-03-01T01:00:36", "1959-12-31T12:00:00", _, _],
        "days_between(S, T)": [2, -2, _, 0],
        "hours_between(S, T)": [25.51, _, _, _],
    },
)
CODES = (
    [
        {"SEX": "M", "SEXN": 0},
        {"SEX": "U", "SEXN": 9},
        {"SEX": "x", "SEXN": 5},
        {"SEX": _, "SEXN": _},
    ],
    {
        "encode(SEX)": [1, 9, _, _],
        "decode(SEXN)": ["F", "U", _, _],
        "meaning(SEXN)": ["Female", "Unknown", _, _],
        'encode(upper(SEX), "sex")': [1, 9, _, _],
    },
)
GROUPS = (
    [
        {"S": s, "X": x, "Y": y}
        for s, x, y in (("b", 5, 1), ("a", 2, 0), ("b", 3, 1), (_, 7, 1), ("b", _, 1), ("b", 1, _))
    ],
    {
        "lowest(X, per: S)": [1, 2, 1, 7, 1, 1],
        "lowest(X, among: Y = 1, per: S)": [3, _, 3, 7, 3, 3],
        "highest(X + 1)": [8] * 6,
        "total(X, per: (S, Y))": [8, 2, 8, 7, 8, 1],
        "count(Y = 1, per: S)": [3, 0, 3, 1, 3, 3],
        "count()": [6] * 6,
        "position()": [1, 2, 3, 4, 5, 6],
        "position(per: S, by: X)": [4, 1, 3, 1, 1, 2],
        "position(among: Y = 1, by: (S, -X))": [3, _, 4, 1, 2, _],
    },
)
ALL = {
    "missing": MISSING,
    "rounding": ROUNDING,
    "limits": LIMITS,
    "texts": TEXTS,
    "dates": DATES,
    "codes": CODES,
    "groups": GROUPS,
}

# From the tests of the R packages admiral, clinPK and scicalc. Creatinine is in mg/dL, or µmol/L.
REFERENCE = [
    ("bmi", {"weight": 70.31, "height": 165.1}, "25.7943"),
    ("bsa_du_bois", {"weight": 75, "height": 170}, "1.864"),
    ("bsa_du_bois", {"weight": 90, "height": 185}, "2.141"),
    ("bsa_mosteller", {"weight": 75, "height": 170}, "1.882"),
    ("cockcroft_gault", {"sex": "M", "age": 55, "weight": 90, "creatinine": 1.09}, "97.477"),
    ("ckd_epi_2009", {"age": 24, "creatinine": 1, "sex": "M", "black": "N"}, "104.877"),
    ("ckd_epi_2009", {"age": 24, "creatinine": 1, "sex": "F", "black": "N"}, "78.790"),
    ("ckd_epi_2009", {"age": 24, "creatinine": 1, "sex": "M", "black": "Y"}, "121.552"),
    ("ckd_epi_2021", {"sex": "M", "age": 55, "creatinine": "96.3 µmol/L"}, "80.2293"),
    ("ckd_epi_2021", {"sex": "F", "age": 52, "creatinine": "70 µmol/L"}, "89.7175"),
    ("mdrd", {"sex": "M", "age": 55, "creatinine": 1.09, "black": "N"}, "70.2"),
    ("schwartz", {"height": 174, "creatinine": 1}, "71.862"),
    ("ibw_devine", {"sex": "M", "height": 177.8}, "73.000"),
    ("ffm_janmahasatian", {"weight": 80, "bmi": 30, "sex": "M"}, "56.353"),
    ("ffm_janmahasatian", {"weight": 80, "bmi": 30, "sex": "F"}, "46.062"),
    *(
        ("hepatic_nci", {"bilirubin": b, "ast": a, "bilirubin_uln": 1.2, "ast_uln": 33}, grade)
        for b, a, grade in (
            (1.2, 33, "1"),
            (1.8, 10, "2"),
            (3.6, 4, "3"),
            (6, 100, "4"),
            (1, 34, "2"),
        )
    ),
    *(
        ("renal_category", {"clearance": clearance}, grade)
        for clearance, grade in ((90, "1"), (89.9, "2"), (60, "2"), (30, "3"), (29.9, "4"))
    ),
]


def near(values, **tolerance):
    tolerance = tolerance or {"rel": 1e-12}
    return [pytest.approx(v, **tolerance) if isinstance(v, int | float) else v for v in values]


def is_near(result, printed):
    """Whether `result` would be printed so."""
    return f"{result:.{len(printed.partition('.')[2])}f}" == printed


def named(formulas):
    """A variable for each formula, whose name says its type."""
    return {
        f"R{place}{'C' * any(isinstance(value, str) for value in results)}": text
        for place, (text, results) in enumerate(formulas.items())
    }
