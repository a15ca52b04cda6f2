"""The templates that come with pmxspec, read from their data files."""

from typing import Any

from pmxspec.builtin import datafiles
from pmxspec.document import Codelist, Derivation, Document, Flag, Information, Term, Variable
from pmxspec.document.displays import DISPLAY_SET
from pmxspec.formulas import library

_DERIVED = ("algorithm", "formula")
_TERM_PARTS = ("text", "number", "decode", "nci_code")


def names() -> list[str]:
    return datafiles.names("templates")


def description(name: str) -> str:
    return datafiles.read(datafiles.find("templates", name))["description"]


def load(name: str) -> Document:
    path = datafiles.find("templates", name)
    source = datafiles.read(path)
    chosen = _chosen(source)
    variables = [_variable(name, row, name in source["required"]) for name, row in chosen.items()]
    used = {variable.codelist for variable in variables}
    codelists = datafiles.read(datafiles.DATA / "codelists.yaml")
    document = Document(
        info=Information(dataset_type=path.stem, data_model=source.get("data_model", "")),
        general=source.get("general", {}),
        variables=tuple(variables),
        codelists=tuple(_codelist(key, row) for key, row in codelists.items() if key in used),
        derivations=tuple(
            Derivation(id=name.lower(), variable=name, **derived)
            for name, row in chosen.items()
            if (derived := {key: row[key] for key in _DERIVED if row.get(key)})
        ),
        missing_data=source.get("missing_data", ""),
        flags=tuple(
            Flag(id=f"flag{row['number']}", protected=("number", "comment"), **row)
            for row in source.get("flags", [])
        ),
    )
    return library.pinned(document, library.builtin)


def population_pk_mappings() -> dict[str, Any]:
    """The sources and the mappings of a document."""
    return datafiles.read(datafiles.DATA / "popk-mappings.yaml")


def standard_displays() -> Document:
    source = datafiles.read(datafiles.DATA / "displays.yaml")
    return Document.model_validate({"info": {"dataset_type": DISPLAY_SET}, **source})


def term(place: int, parts: list[Any]) -> Term:
    return Term.model_validate(
        {"id": f"t{place}", **dict(zip(_TERM_PARTS, map(str, parts), strict=False))}
    )


def _chosen(source: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """A template of a data model adds to, or overrides, what that model's pool says."""
    if not (model := source.get("data_model")):
        pool = datafiles.read(datafiles.DATA / "variables.yaml")
        return {name: pool[name] for name in source["variables"]}
    domain = source["general"].get("domain", "")
    pool = {
        name.replace("--", domain): row | {"twin": row.get("twin", "").replace("--", domain)}
        for name, row in datafiles.read(datafiles.DATA / f"{model.lower()}.yaml").items()
    }
    rows = {name: pool.get(name, {}) | (own or {}) for name, own in source["variables"].items()}
    return {name: _stated(row) for name, row in rows.items()}


def _stated(row: dict[str, Any]) -> dict[str, Any]:
    """Define-XML infers nothing for a study's dataset, so the usual values are spelt out."""
    source = "Investigator" if row.get("origin") == "Collected" else "Sponsor"
    usual = {"origin_source": "" if row.get("predecessor") else source}
    return usual | ({} if "type" in row else {"length": 8}) | row


def _variable(name: str, row: dict[str, Any], required: bool) -> Variable:
    copied, derived = row.get("predecessor", ""), any(map(row.get, _DERIVED))
    return Variable.model_validate(
        {
            "id": name.lower(),
            "name": name,
            "missing": "" if row.get("type") == "Char" else ".",
            "origin": "Derived" if derived else "Predecessor" if copied else "",
            "source": copied,
            "required": required,
            "must_exist": required,
            "protected": ("name", "label", "type"),
            **{key: value for key, value in row.items() if key not in _DERIVED},
        }
    )


def _codelist(key: str, row: dict[str, Any]) -> Codelist:
    terms = tuple(term(place, parts) for place, parts in enumerate(row.get("terms", ()), 1))
    return Codelist.model_validate(row | {"id": key, "terms": terms})
