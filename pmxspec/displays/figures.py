"""The Kaplan-Meier plot. Its lines differ in dashes too, so that it can be printed in grey."""

import io
import textwrap
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pmxspec.displays.statistics import Curve
from pmxspec.displays.tabulation import Sheet

_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7")
_DASHES = ("-", "--", ":", "-.")
_TEXT: dict[str, Any] = {"fontsize": 8, "parse_math": False}


def kaplan_meier(sheet: Sheet, width: float, height: float) -> bytes:
    """A PNG for a space of that many points."""
    figure, counted = Figure((width / 72, height / 72)), len(sheet.curves)
    line, left = 11 / height, 150 / width
    axes = figure.add_axes((left, line * (counted + 5), 0.98 - left, 0.98 - line * (counted + 5)))
    below, handles = axes.get_xaxis_transform(), []

    def write(row: int, label: str, numbers: list[str]) -> None:
        down = -line * (3.8 + row) / axes.get_position().height
        axes.text(-0.04, down, label, ha="right", transform=axes.transAxes, **_TEXT)
        for tick, number in zip(sheet.ticks, numbers, strict=False):
            axes.text(tick, down, number, ha="center", transform=below, **_TEXT)

    write(0, "Number at risk", [])
    styles = zip(sheet.curves.items(), cycle(_COLOURS), cycle(_DASHES))
    for place, ((name, curve), colour, dashes) in enumerate(styles):
        drawn = curve or _made_up(place)
        times, levels = np.append(0, drawn.times), np.append(1, drawn.survival)
        handles += axes.step(times, levels, dashes, where="post", color=colour, linewidth=1.1)
        marks = levels[np.searchsorted(times, drawn.censored, "right") - 1]
        axes.plot(drawn.censored, marks, "+", color=colour, markersize=4, markeredgewidth=0.7)
        numbers = list(map(str, curve.at_risk)) if curve else ["xx"] * len(sheet.ticks)
        write(place + 1, textwrap.shorten(name, 28, placeholder="…"), numbers)
    labels = ["xx" if sheet.is_mock else f"{tick:g}" for tick in sheet.ticks]
    axes.set_xticks(sheet.ticks, labels)
    axes.set_ylim(0, 1.03)
    axes.set_xlabel(sheet.shell.sections[0].label, **_TEXT)
    axes.set_ylabel("Probability of no event\n(+ censored)", **_TEXT)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    legend = axes.legend(
        handles, list(sheet.curves), fontsize=8, frameon=False, ncols=1 + counted // 5
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    figure.savefig(file := io.BytesIO(), format="png", dpi=200, metadata={"Software": None})
    return file.getvalue()


def _made_up(place: int) -> Curve:
    times = np.arange(0.25, 5.1, 0.25)
    return Curve(times, np.exp(-times * 0.12 * (place + 1)), times[5::6], [])
