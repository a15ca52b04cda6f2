"""Where the marks of a figure go in its SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pmxspec.checks.report import Figure

WIDTH, HEIGHT = 560, 320
LEFT, RIGHT, TOP, BOTTOM = 62, 545, 10, 275


def round_step(span: float, count: int) -> float:
    """1, 2 or 5 times a power of ten, which cuts `span` into at most `count` pieces."""
    least = min(max(span, 1e-12), 1e300) / count
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


@dataclass(frozen=True)
class Axis:
    """An axis of a plot, which maps a range of values to positions from `start` to `end`."""

    low: float
    high: float
    start: int
    end: int
    logarithmic: bool = False

    @classmethod
    def over(cls, values: Sequence[float], start: int, end: int, *, logarithmic: bool) -> "Axis":
        low, high = (math.log10(x) if logarithmic else x for x in (min(values), max(values)))
        margin = (high / 2 - low / 2) * 0.06 or max(abs(low), 1.0)
        return cls(low - margin, high + margin, start, end, logarithmic)

    def place(self, value: float) -> float:
        return self._at(math.log10(value) if self.logarithmic else value)

    def _at(self, value: float) -> float:
        share = (value / 2 - self.low / 2) / (self.high / 2 - self.low / 2)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[tuple[float, str]]:
        step = round_step(self.high - self.low, 7)
        step = max(step, 1) if self.logarithmic else step
        first = math.ceil(self.low / step)
        values = (n * step for n in range(first, first + 8) if n * step <= self.high)
        return [(self._at(x), f"{10**x if self.logarithmic else x:.6g}") for x in values]


def axes(figure: Figure) -> tuple[Axis, Axis]:
    xs, ys = zip(*(point for each in figure.series for point in each.points), strict=True)
    return (
        Axis.over(xs, LEFT, RIGHT, logarithmic=False),
        Axis.over(ys, BOTTOM, TOP, logarithmic=figure.logarithmic),
    )
