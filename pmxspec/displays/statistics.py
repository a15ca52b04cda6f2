"""Computes the statistics of a display, by SAS's conventions. One that does not exist is NaN."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, log10, nan

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, stats

Array = NDArray[np.float64]
Numbers = dict[str, float]

_NEAR = 1e-9


def summary(values: Array) -> Numbers:
    """Quartiles follow SAS's default, definition 5."""
    found = dict.fromkeys(("mean", "sd", "median", "q1", "q3", "min", "max"), nan)
    if len(values):
        quartiles = np.quantile(values, [0, 0.25, 0.5, 0.75, 1], method="averaged_inverted_cdf")
        found |= zip(("min", "q1", "median", "q3", "max"), quartiles, strict=True)
        found |= {"mean": values.mean(), "sd": values.std(ddof=1) if len(values) > 1 else nan}
    return {"n": len(values), **found}


def geometric_summary(values: Array) -> Numbers:
    """There is no geometric mean of values that include 0."""
    found = summary(values)
    logs = summary(np.log(values) if (values > 0).all() else values[:0])
    return found | {
        "cv": 100 * found["sd"] / found["mean"] if found["mean"] else nan,
        "geomean": np.exp(logs["mean"]),
        "geocv": 100 * np.sqrt(np.expm1(logs["sd"] ** 2)),
    }


def differences(
    response: Array, group: Array, groups: int, numbers: Sequence[Array], factors: Sequence[Array]
) -> list[Numbers]:
    """Analysis of covariance, with each group against the first and no allowance for their number.

    Least-squares means are at the covariates' means, with a factor's levels weighted equally.
    """
    names = ("lsmean", "se", "difference", "lower", "upper", "p")
    found = [{"n": float((group == g).sum()), **dict.fromkeys(names, nan)} for g in range(groups)]
    if not (present := [g for g in range(groups) if found[g]["n"]]):
        return found
    columns, at = [group == g for g in present] + list(numbers), [x.mean() for x in numbers]
    for factor in factors:
        levels = np.unique(factor)
        columns += [factor == level for level in levels[1:]]
        at += [1 / len(levels)] * (len(levels) - 1)
    design = np.column_stack(columns).astype(float)
    freedom = len(response) - len(columns)
    if freedom < 1 or np.linalg.matrix_rank(design) < len(columns):
        return found
    inverse = linalg.pinv(design)
    effects = inverse @ response
    variance = ((response - design @ effects) ** 2).sum() / freedom
    weights = {g: np.array([*(float(g == other) for other in present), *at]) for g in present}

    def estimate(weight: Array) -> tuple[float, float]:
        return weight @ effects, np.sqrt(variance * ((weight @ inverse) ** 2).sum())

    for g, weight in weights.items():
        found[g]["lsmean"], found[g]["se"] = estimate(weight)
        if g and 0 in weights:
            gap, error = estimate(weight - weights[0])
            margin = stats.t.ppf(0.975, freedom) * error
            p = 2 * stats.t.sf(abs(gap / error), freedom) if error else nan
            found[g] |= {"difference": gap, "lower": gap - margin, "upper": gap + margin, "p": p}
    return found


@dataclass(frozen=True)
class Curve:
    """One group's Kaplan-Meier curve, with the number at risk at each tick of the time axis."""

    times: Array
    survival: Array
    censored: Array
    """The times at which subjects were."""
    at_risk: list[int]


def survival(times: Array, censored: NDArray[np.bool_], ticks: Array) -> tuple[Numbers, Curve]:
    """Kaplan-Meier, with Brookmeyer and Crowley's limits for the median on the log-log scale."""
    found: Numbers = {"n": len(times), "events": (~censored).sum(), "censored": censored.sum()}
    at_risk = [int((times >= tick).sum()) for tick in ticks]
    if not len(times):
        empty = dict.fromkeys(("median", "lower", "upper"), nan)
        return found | empty, Curve(times, times, times, at_risk)
    curve = stats.ecdf(stats.CensoredData.right_censored(times, censored)).sf
    with warnings.catch_warnings(action="ignore"):  # There are no limits at 0 and at 1.
        band = curve.confidence_interval(0.95, method="log-log")
    for name, each in {"median": curve, "lower": band.low, "upper": band.high}.items():
        found[name] = _halfway(curve.quantiles, each.probabilities)
    return found, Curve(curve.quantiles, curve.probabilities, times[censored], at_risk)


def ticks(longest: float) -> Array:
    """From 0, in at most ten steps of 1, 2 or 5 times a power of ten."""
    least = longest / 10 if longest > 0 else 1
    step = next(s for m in (1, 2, 5, 10) if (s := m * 10.0 ** floor(log10(least))) >= least)
    return np.arange(floor(max(longest, 0) / step + _NEAR) + 1, dtype=np.float64) * np.float64(step)


def _halfway(times: Array, levels: Array) -> float:
    """Where a curve falls below a half, or the middle of a stretch that it spends at a half."""
    below, reached = times[levels < 0.5 - _NEAR], times[levels <= 0.5 + _NEAR]
    return (reached[0] + below[0]) / 2 if len(below) else nan
