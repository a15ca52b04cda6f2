"""Lays out the graph of which variable depends on which, from left to right."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from pmxspec.derivations.mappings import origins
from pmxspec.derivations.mappings.recipe import Recipe
from pmxspec.derivations.plan import Plan
from pmxspec.document import Document

_GAP, _DOWN = 76, 30


@dataclass(frozen=True)
class Box:
    """A variable or source column in the graph, with its position and the names that it needs."""

    name: str
    x: int
    y: int
    needs: list[str]
    path: str
    """Of the row that defines it."""


class Graph:
    """A dependency graph that is laid out for SVG, as boxes and the arrows between them."""

    height = 22

    def __init__(self, needs: Mapping[str, list[str]], paths: Mapping[str, str]) -> None:
        """`needs` has each name after those of its names that it needs."""
        longest = max((len(n) for name, own in needs.items() for n in (name, *own)), default=0)
        self.width = max(84, 12 + round(7.3 * longest))
        self.boxes: dict[str, Box] = {}
        self._across, self._paths = self.width + _GAP, paths
        self._used: dict[int, set[int]] = defaultdict(set)
        floor = 0
        for name, own in needs.items():
            for need in (each for each in own if each not in self.boxes):
                self._place(need, 0, floor, [])
                floor += 1
            before = [self.boxes[need] for need in own]
            column = 1 + max((box.x // self._across for box in before), default=0)
            row = sum(box.y // _DOWN for box in before) // len(before) if before else floor
            self._place(name, column, row, own)
            floor = max(floor, row + 1)

    @property
    def size(self) -> tuple[int, int]:
        boxes = self.boxes.values()
        return max(b.x for b in boxes) + self.width + 2, max(b.y for b in boxes) + self.height + 2

    @property
    def arrows(self) -> list[str]:
        """As SVG paths."""
        found = []
        for box in self.boxes.values():
            for source in map(self.boxes.__getitem__, box.needs):
                x, y, to_y = (
                    source.x + self.width,
                    source.y + self.height // 2,
                    box.y + self.height // 2,
                )
                bend = box.x - _GAP // 2
                found.append(f"M{x} {y}C{bend} {y} {bend} {to_y} {box.x - 2} {to_y}")
        return found

    def _place(self, name: str, column: int, row: int, needs: list[str]) -> None:
        while row in self._used[column]:
            row += 1
        self._used[column].add(row)
        self.boxes[name] = Box(
            name, column * self._across + 1, row * _DOWN + 1, needs, self._paths.get(name, "")
        )


def of_formulas(plan: Plan) -> Graph:
    return Graph(_needs(plan), _paths(plan))


def lineage(document: Document) -> Graph:
    """From the sources' columns to each variable that a build fills."""
    completed = origins.completed(document)
    recipe, plan = Recipe(completed.document), Plan(completed.document)
    if recipe.problems or not recipe.result:
        return Graph({}, {})
    mapped = [n for n in plan.variables if n in recipe.columns and n not in plan.computations]
    needs = {name: sorted(recipe.columns[name].origins) for name in mapped} | _needs(plan)
    paths = _paths(Plan(document))
    for row in (row for row in document.mappings if row.step != "convert units"):
        paths |= {n: f"mappings.{row.id}" for n in mapped if row.id in recipe.columns[n].steps}
    return Graph({n: own for n, own in needs.items() if n not in completed.unbuilt}, paths)


def _needs(plan: Plan) -> dict[str, list[str]]:
    return {name: list(each.reads) for name, each in plan.computations.items()}


def _paths(plan: Plan) -> dict[str, str]:
    return {name: f"variables.{each.id}" for name, each in plan.variables.items()} | {
        name: next(iter(each.formulas)).rpartition(".")[0]
        for name, each in plan.computations.items()
        if each.formulas
    }
