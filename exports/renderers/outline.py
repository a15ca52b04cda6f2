"""What a readable document says, once. The review page, PDF and Word all walk this."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from exports.renderers import facts
from specs.document import AttachedFile, Document, Edition, ValueLevel, Variable, cells
from specs.document.edition import timestamp
from specs.document.shape import Part, Row

Cell = str | AttachedFile


@dataclass(frozen=True)
class Table:
    """Without a header, the first cell of each row names the second. Widths are shares."""

    title: str
    header: Sequence[str]
    widths: Sequence[int]
    rows: Sequence[Sequence[Cell]]

    @property
    def percentages(self) -> list[float]:
        return [round(100 * width / sum(self.widths), 1) for width in self.widths]


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    tables: Sequence[Table]


def body(document: Document) -> list[Section]:
    sources = [
        _rows(document, "studies", study=1, cohorts=4),
        _rows(document, "pk_sources", study=1, study_type=2, lock_type=2),
        _rows(
            document,
            "clinical_sources",
            **{"study": 2, "statistician": 2, "raw_path": 3, "sdtm_path": 3},
            **{"adam_path": 3, "other_path": 3},
        ),
        _rows(document, "libraries", name=1, path=4),
    ]
    missing = [[document.missing_data]] if document.missing_data else []
    derivations = [
        _rows(document, "derivations", variable=1, algorithm=7),
        Table(Document.title_of("missing_data"), (), (1,), missing),
        _rows(document, "flags", number=1, comment=3, description=4),
    ]
    confirmations = [[row.note, row.file or ""] for row in document.confirmations]
    return [
        Section("information", "Specification information", [_fields(document.info)]),
        Section("general", "General information", [_fields(document.general), *sources]),
        Section("structure", "Dataset structure", _structure(document)),
        Section("derivations", "Derivations", derivations),
        Section(
            "confirmations", "Confirmations", [Table("", ("Note", "File"), (2, 1), confirmations)]
        ),
    ]


def whole(edition: Edition) -> list[Section]:
    history = [
        [str(entry.version), entry.author, timestamp(entry.submitted_at), entry.note]
        for entry in edition.history
    ]
    versions = Table("", ("Version", "Author", "Submitted", "Change note"), (1, 2, 2, 6), history)
    return [
        *body(edition.document),
        Section("history", "Version history", [versions]),
        Section("signatures", "Signatures", _signatures(edition)),
    ]


def _signatures(edition: Edition) -> list[Table]:
    blocks = []
    for signature in edition.signatures:
        rows = [
            ["Meaning", signature.meaning],
            ["Signed by", f"{signature.name} ({signature.username})"],
            ["Date and time", timestamp(signature.signed_at)],
            ["Record", facts.identity(edition)],
            ["SHA-256", signature.sha256],
        ]
        if gone := signature.withdrawn:
            rows.append(
                ["WITHDRAWN", f"{gone.name}, {timestamp(gone.withdrawn_at)}: {gone.reason}"]
            )
        blocks.append(rows)
    unsigned = [["Status", "Not signed"], ["SHA-256", edition.sha256]]
    return [Table("", (), (1, 4), rows) for rows in blocks or [unsigned]]


def _fields(part: Part) -> Table:
    shown = ((part.title_of(field), cells.show(value)) for field, value in part)
    return Table("", (), (1, 4), [[title, text] for title, text in shown if text])


def _rows(document: Document, table: str, **widths: int) -> Table:
    rows: Sequence[Row] = getattr(document, table)
    header = [rows[0].title_of(field) for field in widths] if rows else []
    content = [[cells.show(getattr(row, field)) for field in widths] for row in rows]
    return Table(Document.title_of(table), header, list(widths.values()), content)


def _structure(document: Document) -> list[Table]:
    codelists, keys = document.codelists_by_id(), document.key_order()
    names = {key: codelist.name for key, codelist in codelists.items()}
    variables = [
        [
            *(v.name, v.label, v.unit, v.type, v.rounding, v.missing or "blank"),
            "\n".join(filter(None, [v.notes, *facts.codes(codelists.get(v.codelist), v)])),
            v.source,
        ]
        for v in document.variables
    ]
    header = ("Name", "Label", "Unit", "Type", "Rounding", "Missing", "Notes and codes", "Source")
    attributes = [
        [v.name, cells.show(keys.get(v.name.upper())), *_definition(v, names)]
        for v in document.variables
    ]
    levels = [
        [v.name, " and ".join(map(str, level.conditions)), *_definition(level, names)]
        for v in document.variables
        for level in v.value_levels
    ]
    defined = ("Data type", "Length", "Mandatory", "Origin", "Codelist", "Other attributes")
    terms = [
        [_coded(c.name, c.nci_code), term.text, term.number, _coded(term.decode, term.nci_code)]
        for c in document.codelists
        for term in c.terms
    ]
    return [
        Table("Variables", header, (10, 19, 10, 6, 9, 8, 25, 15), variables),
        Table("Attributes", ("Name", "Key", *defined), (10, 5, 9, 7, 10, 24, 14, 23), attributes),
        Table("Value level", ("Name", "Where", *defined), (10, 16, 9, 7, 10, 18, 12, 20), levels),
        Table("Codelists", ("Codelist", "Text value", "Number", "Meaning"), (3, 4, 1, 4), terms),
    ]


def _definition(item: Variable | ValueLevel, codelists: dict[str, str]) -> list[str]:
    others: Iterable[str] = ("significant_digits", "display_format", "assigned_value", "comment")
    others = (*others, *(("role", "twin") if isinstance(item, Variable) else ("label", "method")))
    shown = ((item.title_of(field), cells.show(getattr(item, field))) for field in others)
    lines = [f"{title}: {text}" for title, text in shown if text]
    if isinstance(item, Variable) and not item.must_exist:
        lines.append("The column may be absent")
    return [
        item.data_type,
        cells.show(item.length),
        cells.show(item.mandatory),
        ", ".join(filter(None, (item.origin, item.origin_source, item.predecessor))),
        codelists.get(item.codelist, item.codelist),
        "\n".join(lines),
    ]


def _coded(text: str, nci_code: str) -> str:
    return f"{text} ({nci_code})" if nci_code else text
