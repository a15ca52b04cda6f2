"""Loads a yspec file's columns, with those that it imports and what each looks up."""

import re
from dataclasses import dataclass, replace

from pmxspec import limits
from pmxspec.readers import expansion, text, yaml
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes, Source
from pmxspec.readers.yaml import Node

INTERNAL = "ysdb_internal.yml"
_GLUE = re.compile(r"<<\s*([\w.]+)\s*>>")


@dataclass(frozen=True)
class Column:
    """A column as a yspec file defines it, with its fields still as YAML."""

    name: str
    place: str
    fields: dict[str, Node]
    lacking: str = ""
    """Where its definition was to be looked up, if it was not found or may be overridden."""

    def locate(self) -> str:
        return f"{self.place}, {self.name}"


@dataclass(frozen=True)
class File:
    """A parsed yspec file: its SETUP__ block and its columns."""

    setup: dict[str, Node]
    columns: dict[str, Column]


def is_true(node: Node | None) -> bool:
    return str(node).lower() in ("true", "yes", "y", "on")


def load(content: str, source: Source, notes: Notes, within: tuple[str, ...] = ()) -> File:
    """`within` names the imported files that lead to this one, itself last."""
    file = _parsed(content, within[-1] if within else "")
    columns = _imported(file, source, notes, within)
    library, absent = _library(file, source, notes)
    values, characters = expansion.Count(limits.YAML_VALUES, "values"), expansion.characters()
    for name, column in file.columns.items():
        if name in columns:
            raise ReadError(f"{column.place}: the imported file has a column {name} already.")
        column = _looked_up(column, library, absent, notes)
        for key, node in column.fields.items():  # Many columns may look up one definition.
            values.add(node.size, column.locate)
            characters.add(node.length, column.locate)
            if key == "values":
                notes.terms.add(len(node.fields or node.items), column.locate)
        columns[name] = _glued(column, file.setup, notes, characters)
    if not columns:
        raise ReadError("The file describes no column.")
    return File(file.setup, columns)


def _parsed(content: str, name: str) -> File:
    root = yaml.parse(content, name)
    if not isinstance(root.value, dict):
        raise ReadError(f"{root.place}: a yspec file starts with SETUP__: or a column’s name.")
    setup: dict[str, Node] = {}
    columns = {}
    for key, node in root.value.items():
        if key.upper() == "YPROJ__":
            raise ReadError("This is a yspec project, which only lists files. Read each of those.")
        if node.value is not None and not isinstance(node.value, dict):
            raise ReadError(f"{node.place}: {key} must have fields such as short: below it.")
        fields = {field.lower(): value for field, value in node.fields.items()}
        if key.upper() == "SETUP__":
            setup = {field: value for field, value in fields.items() if value.value is not None}
            continue
        if node.tag == "!look" or node.value is None:
            fields["lookup"] = Node("true", node.place)
        columns[key] = Column(key, node.place, fields)
    return File(setup, columns)


def _companion(name: str, source: Source, notes: Notes) -> str | None:
    if (content := source.companion(name)) is None:
        return None
    try:
        return text.decode(replace(source, content=content), notes)
    except ReadError as error:
        raise ReadError(f"{name}: {error}") from None


def _imported(
    file: File, source: Source, notes: Notes, within: tuple[str, ...]
) -> dict[str, Column]:
    if not (node := file.setup.get("import")):
        return {}
    if str(node) in within or len(within) == limits.YAML_IMPORTS:
        raise ReadError(
            f"{node.place}: imports go in a circle, or more than {limits.YAML_IMPORTS} deep."
        )
    if (content := _companion(str(node), source, notes)) is None:
        raise ReadError(f"{node.place}: it imports the columns of {node}. Supply that file too.")
    return load(content, source, notes, (*within, str(node))).columns


def _library(file: File, source: Source, notes: Notes) -> tuple[dict[str, Column], list[str]]:
    """The columns of the lookup files, and the names of those files that were not supplied.

    Of two files with one column, the one that is named first stands.
    """
    named = file.setup["lookup_file"].items if "lookup_file" in file.setup else []
    if is_true(internal := file.setup.get("use_internal_db")) and internal:
        named = [*named, Node(INTERNAL, internal.place)]
    if len(named) > limits.YAML_LOOKUP_FILES:
        most = limits.YAML_LOOKUP_FILES
        raise ReadError(f"{named[most].place}: the limit is {most} lookup files. Merge some.")
    library: dict[str, Column] = {}
    absent: list[str] = []
    for node in named:
        if (content := _companion(str(node), source, notes)) is None:
            origin = ", which is in the package’s folder internal" * (str(node) == INTERNAL)
            notes.add(node.place, f"The lookup file was not supplied: {node}{origin}.")
            absent.append(str(node))
        else:
            columns, earlier = _parsed(content, str(node)).columns.items(), ", ".join(absent)
            library = {name: replace(each, lacking=earlier) for name, each in columns} | library
    return library, absent


def _looked_up(
    column: Column, library: dict[str, Column], absent: list[str], notes: Notes
) -> Column:
    own = dict(column.fields)
    wanted = own.pop("lookup", None)
    if not wanted or str(wanted).lower() in ("", "false", "no", "n", "off"):
        return replace(column, fields=own)
    if not (found := library.get(column.name if is_true(wanted) else str(wanted))):
        problem = "No lookup file that was supplied defines it, so it is left incomplete."
        notes.add(f"{column.place}, {column.name}", problem)
        return replace(column, fields=own, lacking=", ".join(absent) or "no lookup file has it")
    fields = {key: node for key, node in _without_about(found.fields).items() if key != "lookup"}
    if "values" in own and isinstance(own["values"].value, dict):
        fields.pop("decode", None)
    if "dots" in own and "dots" in fields:
        own["dots"] = replace(own["dots"], value=fields["dots"].fields | own["dots"].fields)
    return replace(column, fields=fields | own, lacking=found.lacking)


def _without_about(fields: dict[str, Node]) -> dict[str, Node]:
    """`about: [weight, kg]` is short for `short` and `unit`."""
    about = fields["about"].items if "about" in fields else []
    rest = {key: node for key, node in fields.items() if key != "about"}
    return rest | dict(zip(("short", "unit"), about, strict=False))


def _glued(
    column: Column, setup: dict[str, Node], notes: Notes, characters: expansion.Count
) -> Column:
    glue = setup["glue"].fields if "glue" in setup else {}

    def filled(node: Node) -> Node:
        if not isinstance(node.value, str):
            return node
        used = _GLUE.findall(node.value)
        characters.add(sum(glue[x].length + glue[x].size for x in used if x in glue), node.locate)
        for name in set(used) - glue.keys():
            notes.add(node.place, f"glue does not define <<{name}>>, which stays as it is.")
        return replace(node, value=_GLUE.sub(lambda m: str(glue.get(m[1], m[0])), node.value))

    fields = _without_about(column.fields).items()
    return replace(column, fields={k: filled(node) for k, node in fields if node.value is not None})
