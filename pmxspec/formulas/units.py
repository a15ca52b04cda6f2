"""Recognises units of measurement in their usual spellings, and converts between them."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from math import isclose, prod

_DAY = Fraction(24)
_YEAR = Fraction("365.25") * _DAY
_SIZES: dict[str, dict[str, Fraction | str]] = {
    "mass": {
        **{"kg": "1000", "g": "1", "mg": "1e-3", "ug": "1e-6", "ng": "1e-9", "pg": "1e-12"},
        "lb": "453.59237",
    },
    "amount": {"mol": "1", "mmol": "1e-3", "umol": "1e-6", "nmol": "1e-9", "pmol": "1e-12"},
    "volume": {"l": "1", "dl": "0.1", "ml": "1e-3", "ul": "1e-6"},
    "length": {"m": "1", "cm": "0.01", "mm": "0.001", "in": "0.0254"},
    "time": {
        **{"s": Fraction(1, 3600), "min": Fraction(1, 60), "h": "1", "day": _DAY},
        **{"week": 7 * _DAY, "month": _YEAR / 12, "year": _YEAR},
    },
    "activity": {"u": "1", "ukat": "60"},
}
_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "kg": "kgs kilogram kilograms",
        "lb": "lbs pound pounds",
        "ug": "mcg",
        "umol": "mcmol micromol",
        "in": "inch inches",
        "s": "sec secs second seconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "day": "d days",
        "week": "wk weeks",
        "month": "mo months",
        "year": "y yr yrs years",
        "u": "iu",
    }.items()
    for spelling in spellings.split()
}
# The µmol/L in 1 mg/dL.
_SUBSTANCES = {"creatinine": Fraction("88.42"), "bilirubin": Fraction("17.1")}

# What studies report, besides each of the sizes by itself.
_QUOTIENTS = """g/l g/dl mg/ml mg/dl mg/l ug/ml ug/dl ug/l ng/ml ng/dl ng/l pg/ml
    mol/l mmol/l umol/l nmol/l pmol/l umol/ml nmol/ml pmol/ml mM uM nM pM u/l iu/l ukat/l
    ml/min ml/s ml/h l/h g/kg mg/kg ug/kg g/m2 mg/m2 ug/m2 mg/h ug/h mg/min ug/min
    m2 m^2 kg/m2 kg/m^2 ml/min/1.73m2 ml/min/1.73m^2 ml/s/1.73m2""".split()
_QUOTIENTS.append("ml/min/1.73 m2")

_MOST_PARTS = 8
GREEK_MU = "\u03bc"

Conversion = list[tuple[str, float]]


def conversion(source: str, target: str, meaning: str = "") -> Conversion | None:
    """The steps, such as `("/", 88.42)`; none for the same unit; None if there is no way."""
    (kinds, size), (wanted_kinds, wanted_size) = _read(source), _read(target)
    factor = size / wanted_size
    if kinds != wanted_kinds:
        per_gram = _SUBSTANCES.get(meaning.partition("_")[0], Fraction()) / 10_000
        if not per_gram or kinds[1:] != wanted_kinds[1:]:
            return None
        if (kinds[0], wanted_kinds[0]) == ("amount", "mass"):
            factor /= per_gram
        elif (kinds[0], wanted_kinds[0]) == ("mass", "amount"):
            factor *= per_gram
        else:
            return None
    if factor == 1:
        return []
    ways = [("*", factor), ("/", 1 / factor)]
    for sign, number in ways if factor > 1 else ways[::-1]:
        if Fraction(repr(float(number))) == number:
            return [(sign, float(number))]
    return [("*", float(factor.numerator)), ("/", float(factor.denominator))]


def factor(source: str, target: str, meaning: str = "") -> float | None:
    """The conversion as one number."""
    if (steps := conversion(source, target, meaning)) is None:
        return None
    return prod((by if sign == "*" else 1 / by for sign, by in steps), start=1.0)


@lru_cache(maxsize=1024)
def factors(target: str, meaning: str = "") -> dict[str, float]:
    """What turns each usual unit into `target`, by the unit's spellings in lower case."""
    simple = [*(unit for sizes in _SIZES.values() for unit in sizes), *_SPELLINGS]
    found: dict[str, float] = {}
    for unit in (target, target.replace(" ", ""), *simple, *_QUOTIENTS):
        if by := factor(unit, target, meaning):
            micro = (
                [f"{mu}{unit[1:]}" for mu in ("µ", GREEK_MU)] if re.match("u[a-zM]", unit) else []
            )
            micro += [f"mc{unit[1:]}"] if unit.startswith("ug/") else []
            for spelling in (unit, *micro):
                found.setdefault(spelling.encode().lower().decode(), by)  # A to Z only.
    return found


def time_of(unit: str) -> str:
    """The usual name of a unit of time. Empty for any other unit."""
    kinds, size = _read(unit)
    times = _SIZES["time"].items() if kinds == ["time"] else ()
    return next((name for name, own in times if Fraction(own) == size), "")


def scaled_time(unit: str, by: float) -> str:
    """What a time is in once it is multiplied `by` a number: seconds by 1/3600 are in hours."""
    if not (own := time_of(unit)) or by == 0:
        return ""
    size = Fraction(_SIZES["time"][own]) / Fraction(by)
    return next((n for n, each in _SIZES["time"].items() if isclose(Fraction(each), size)), "")


def is_ratio_of_times(by: float) -> bool:
    """Whether multiplying by it turns some unit of time into another."""
    return by != 1 and any(scaled_time(unit, by) for unit in _SIZES["time"])


def quotient(above: str, below: str) -> str:
    """The unit of a quotient. Empty if it has none, or if the divisor's is itself a quotient."""
    plain = above and below and "/" not in below and conversion(above, below) != []
    return f"{above}/{below}" if plain else ""


def needs_converting(unit: str, target: str) -> bool:
    """Whether `target` has a part that `unit` measures in another size: ug/mL for ng/mL/mg."""
    parts, width = target.split("/"), len(_read(unit)[0])
    spans = {"/".join(parts[at : at + width]) for at in range(len(parts) - width + 1)}
    found = [steps for span in spans if (steps := conversion(unit, span)) is not None]
    return bool(found) and all(found)


def is_known(unit: str) -> bool:
    return _read(unit)[0][0] in _SIZES


def differs(unit: str, target: str) -> bool:
    """Whether `unit` is a known one, and is not `target` in any spelling."""
    return is_known(unit) and conversion(unit, target) != []


def _read(unit: str) -> tuple[list[str], Fraction]:
    """What each part between slashes measures, and the size of the whole."""
    text = unicodedata.normalize("NFKC", unit).replace("μ", "u").replace("**", "^")
    if molar := re.fullmatch(r"\s*([munp])M\s*", text):  # Unlike mm.
        text = f"{molar[1]}mol/L"
    if text.count("/") >= _MOST_PARTS:  # Its size could be beyond any number.
        return [f"“{text}”"], Fraction(1)
    kinds, size = [], Fraction(1)
    for place, part in enumerate(re.sub(r"[\s^]", "", text).lower().split("/")):
        part = _SPELLINGS.get(part, part)
        kind = next((kind for kind, sizes in _SIZES.items() if part in sizes), None)
        kinds.append(kind or f"“{part}”")
        if kind:
            size *= Fraction(_SIZES[kind][part]) ** (-1 if place else 1)
    return kinds, size
