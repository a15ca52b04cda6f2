"""Well-typed formulas, and data with missing values, ties, zero and negatives."""

from hypothesis import strategies as st

_NUMBERS = [
    None,
    0,
    -0.0,
    1,
    -1,
    2,
    3,
    0.5,
    -2.5,
    2.675,
    1.005,
    1.8,
    1.2,
    0.29,
    0.1,
    60,
    1e-7,
    1e200,
]
_TEXTS = [None, "a", "A b", " a", "µé", "NA", "0", "-1.5e1", 'a,"b"', "2024-02-29", "2024-02-30"]
_TEXTS += ["2024-03-01T08:15", "2023-12-31T23:59:59.5"]
_COLUMNS = {
    **dict.fromkeys(("X", "Y", "WT", "HT", "AGE", "CR"), _NUMBERS),
    **dict.fromkeys("ST", _TEXTS),
    "SEX": [None, "M", "F", "U"],
    "SEXN": [None, 0, 1, 9],
    "RACEN": [None, 2, 3, 4],
}

# In a shape, n is any number, t any text and c any condition.
_LEAVES = {
    "n": [
        *"XYXYXY",
        "0",
        "1",
        "2",
        "0.5",
        "(-1)",
        "1.8",
        "2.675",
        "bmi()",
        "mdrd()",
        "encode(SEX)",
    ],
    "t": [*"STST", '"a"', '"NA"', '"µé"', "SEX", "decode(SEXN)"],
    "c": ["X > Y", "X = 0", "S = T", "X is missing", "Y <= 1.5 * 1.2", "SEXN in (0, 9)"],
}
_SHAPES = {
    "n": [
        *(f"({{n}} {sign} {{n}})" for sign in "+-*/^"),
        *(f"{name}({{n}})" for name in "abs log log10 exp sqrt round floor ceiling".split()),
        *(f"{name}({{n}}, {{n}})" for name in ("min", "max", "coalesce")),
        *(f"({{n}} ^ {exponent})" for exponent in (2, -1, 0.5, 0)),
        *("(-{n})", "{n} * {n} / {n}", "round({n}, 0.01)", "round({n}, step: 5)", "signif({n}, 2)"),
        *("root({n}, 3)", "(if {c} then {n} else {n})", "(if {c} then {n})", "length({t})"),
        *("case when {c} then {n} when {c} then missing else {n} end", "number({t})"),
        *("cut({n}, from: (0, 1.8))", "cut({n}, above: (-1, 1))", "days_between(S, T)"),
        *("hours_between(T, S)", "date(S)", "lowest({n}, among: {c}, per: {t})"),
        *("highest({n}, per: (SEXN, S))", "total(sqrt(Y), {c}, X)", "count({c}, per: SEX)"),
        *("position({c}, per: SEX, by: (X, {t}))", "schwartz(({n}) [umol/L], ({n}) [m])"),
        *("ckd_epi_2009(black: {c})", "renal_category(({n}) [mL/min])"),
    ],
    "t": [
        *(f"{name}({{t}})" for name in ("upper", "lower", "trim")),
        "iso({n} * 1e8)",
        *('concat({t}, " ", {t})', "substring({t}, 2, 2)", "coalesce({t}, {t})", "text({n}, 1)"),
        *("(if {c} then {t} else {t})", 'cut({n}, from: 1, into: ("lo", {t}))'),
    ],
    "c": [
        *(f"({{n}} {sign} {{n}})" for sign in ("=", "!=", "<", "<=", ">", ">=")),
        *("({c} and {c})", "({c} or {c})", "(not {c})", "({n} < {n} <= {n})", "({t} != {t})"),
        *(
            "({n} is missing)",
            "({t} is not missing)",
            "({n} in (0, 1, {n}))",
            '({t} not in ("a", "0"))',
        ),
        *(f"{name}({{t}}, {{t}})" for name in ("contains", "starts_with", "ends_with")),
        "(if {c} then {c} else {c})",
    ],
}


def _formula(random, kind, depth):
    if depth == 0 or random.random() < 0.1:
        return random.choice(_LEAVES[kind])
    first, *rest = random.choice(_SHAPES[kind]).split("{")
    return first + "".join(_formula(random, part[0], depth - 1) + part[2:] for part in rest)


@st.composite
def formulas(draw, count):
    """A few are refused, such as one that compares with a constant that is missing."""
    random = draw(st.randoms(use_true_random=True))
    kinds = [random.choice("nnnt") for _ in range(count)]
    return {
        f"R{place}{'C' * (kind == 't')}": _formula(random, kind, random.randint(1, 4))
        for place, kind in enumerate(kinds)
    }


@st.composite
def records(draw, count):
    random = draw(st.randoms(use_true_random=True))
    return [
        {name: random.choice(values) for name, values in _COLUMNS.items()} for _ in range(count)
    ]
