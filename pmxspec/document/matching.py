"""Pairs the rows of two tables by their ids, names and likeness, and finds those that moved."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence

from pmxspec.document import cells
from pmxspec.document.base import R, Row

_IDENTIFYING = ("name", "variable", "study", "text", "conditions", "comment", "number", "note")


def pair(old: Sequence[R], new: Sequence[R], *, related: bool) -> dict[str, R]:
    """The old row for each id of a new one that has a counterpart.

    In `related` tables, such as two versions of one, an id always means the same row. Elsewhere it
    may be a coincidence, so names come first.
    """
    found: dict[str, R] = {}

    def by(key: Callable[[R], Hashable], accept: Callable[[R, R], bool] | None = None) -> None:
        taken = {row.id for row in found.values()}
        free: dict[Hashable, deque[R]] = defaultdict(deque)
        for row in old:
            if row.id not in taken and key(row):
                free[key(row)].append(row)
        for row in new:
            waiting = None if row.id in found else free.get(key(row))
            if waiting and (not accept or accept(waiting[0], row)):
                found[row.id] = waiting.popleft()

    by(lambda row: row.id, None if related else lambda a, b: _identity(a) == _identity(b))
    by(_identity)
    by(lambda row: row.id, _alike)
    by(lambda row: getattr(row, "label", "").casefold())
    return found


def out_of_order(places: Sequence[int]) -> set[int]:
    """The fewest of `places` that have to move for the rest to be in rising order."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for place in places:
        length = bisect_left(ends, place)
        before[place] = ends[length - 1] if length else None
        ends[length : length + 1] = [place]
    moved, last = set(places), ends[-1] if ends else None
    while last is not None:
        moved.remove(last)
        last = before[last]
    return moved


def _identity(row: Row) -> str:
    texts = (cells.show(getattr(row, field, None)) for field in _IDENTIFYING)
    return next(filter(None, texts), "").casefold()


def _alike(old: Row, new: Row) -> bool:
    """Whether at least half of the cells that either has filled in agree."""
    filled = [
        getattr(old, name) == getattr(new, name)
        for name, field in type(new).model_fields.items()
        if name != "id" and not getattr(old, name) == getattr(new, name) == field.default
    ]
    return 2 * sum(filled) >= len(filled)
