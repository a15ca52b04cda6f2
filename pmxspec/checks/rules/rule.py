"""Defines a rule: a function that yields faults, made a `Rule` by the decorator `rule`.

Its name, severity and docstring document it.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

import polars as pl

from pmxspec.data.dataset import Dataset

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Fault:
    """A possible problem that a rule reports about a variable.

    With `where`, it is a finding only if some row is so.
    """

    variable: str
    message: str
    where: pl.Expr | pl.Series | None = None
    shown: pl.Expr | pl.Series | None = None
    """The value to quote for each row, if not the variable's."""
    severity: Severity | None = None
    remark: str = ""
    """A sentence after the message that is no part of the finding's ID."""


class NotRun(Fault):
    """A rule's report that it applies to a variable and could not check it.

    The message says why.
    """


Check = Callable[[Dataset], Iterable[Fault]]


@dataclass(frozen=True)
class Rule:
    """A rule on data: its public ID, its usual severity, and the function that checks it."""

    id: str
    severity: Severity
    check: Check
    reads: tuple[str, ...] = ()
    """The fields of a variable without which it is not run for that variable."""

    @property
    def description(self) -> str:
        return " ".join((inspect.getdoc(self.check) or "").split())


def rule(
    id_: str, severity: Severity = "error", reads: tuple[str, ...] = ()
) -> Callable[[Check], Rule]:
    """The ID is public, and never changes."""
    return lambda check: Rule(id_, severity, check, reads)


def instead(found: pl.Expr, expected: pl.Expr) -> pl.Expr:
    """`27.1, not 25.8`, from two texts."""
    return pl.format("{}, not {}", found.fill_null("missing"), expected.fill_null("missing"))
