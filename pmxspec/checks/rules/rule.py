"""A rule is a function that yields faults. Its name, severity and docstring document it."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

import polars as pl

from pmxspec.data.dataset import Dataset

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Fault:
    """What may be wrong with a variable. With `where`, it is a finding only if some row is so."""

    variable: str
    message: str
    where: pl.Expr | pl.Series | None = None
    shown: pl.Expr | pl.Series | None = None
    """The value to quote for each row, if not the variable's."""
    severity: Severity | None = None
    remark: str = ""
    """A sentence after the message that is no part of the finding's ID."""


class NotRun(Fault):
    """Stands for a variable that the rule applies to and could not check. The message says why."""


Check = Callable[[Dataset], Iterable[Fault]]


@dataclass(frozen=True)
class Rule:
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
