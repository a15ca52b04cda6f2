"""Makes the workbook's rows for one dataset, its variables and their value-level rows."""

from pmxspec.document import (
    FLAG_CODES,
    Document,
    Edition,
    ValueLevel,
    Variable,
    cells,
    conditions,
    links,
)
from pmxspec.document.formulas import FORMULA, ONLY_CODE
from pmxspec.writers import dataset
from pmxspec.writers.stamp import stamp
from pmxspec.writers.xlsx.sheets import Row
from pmxspec.writers.xlsx.writer import Writer, with_extras, yes

_INFORMATION = ("spec_id", "version", "compound", "indication", "dataset_type", "data_model")
_GENERAL = (
    *("title", "project", "pk_scientist", "pharmacometrician", "statistician", "programmers"),
    *("inclusion_criteria", "location", "delivery_date", "development_path", "qc_path"),
    "unit_style",
)
_TABLES = ("studies", "pk_sources", "clinical_sources", "libraries", "flags", "sources", "mappings")
_OF_THE_TEMPLATE = ("id", "required", "protected")
_EVERYDAY = ("Unit", "Rounding", "Missing Value", "Source Data")


class DatasetRows:
    """Adds the rows of one dataset to the workbook's sheets."""

    def __init__(self, writer: Writer, document: Document, edition: Edition) -> None:
        """`document` is that of the edition, perhaps repaired."""
        self.writer, self.add, self.edition = writer, writer.sheets.add, edition
        self.document = document
        self.name = dataset.name(self.document)
        self.codelists = self.document.codelists_by_id()
        self.ours = bool(self.document.info.spec_id) or not self.document.info.data_model
        """Whether it may come back to a draft, or has what only our own sheets can hold."""

    def write(self) -> None:
        self._dataset()
        for place, variable in enumerate(self.document.variables, 1):
            self._variable(variable, place)
            for number, level in enumerate(variable.value_levels, 1):
                self._level(variable, level, number)

    def write_own_sheets(self) -> None:
        document = self.document
        if self.ours:
            facts = {
                part.title_of(field): cells.show(getattr(part, field))
                for part, fields in ((document.info, _INFORMATION), (document.general, _GENERAL))
                for field in fields
                if field != "unit_style" or part.__dict__[field]
            }
            facts[document.title_of("missing_data")] = document.missing_data
            facts |= {title: text for title, text in stamp(self.edition).items() if text}
            for title, text in facts.items():
                self.add("Specification", {"Dataset": self.name, "Field": title, "Value": text})
        for table in _TABLES:
            for row in getattr(document, table):
                own = {row.title_of(k): cells.show(v) for k, v in row if k not in _OF_THE_TEMPLATE}
                self.add(document.title_of(table), {"Dataset": self.name, **own}, always=tuple(own))

    def _dataset(self) -> None:
        document, general = self.document, self.document.general
        row = {
            "Dataset": self.name,
            "Label": general.dataset_label,
            "Class": general.dataset_class,
            "SubClass": dataset.subclass(document),
            "Structure": general.record_structure,
            "Key Variables": cells.show(general.sort_keys),
            "Standard": general.standard,
            "Has No Data": yes(general.has_no_data),
            "Repeating": yes(dataset.repeats(document)) or "No",
            "Reference Data": yes(general.reference_data) or "No",
            "Comment": self.writer.comment(self.name, general.description, general.comment_links),
            "Purpose": dataset.purpose(document),
            "Domain": general.domain,
            "Domain Label": general.domain_label,
            "File": general.file,
        }
        self.add("Datasets", with_extras(row, general.extras))

    def _variable(self, variable: Variable, place: int) -> None:
        rows = [r for r in self.document.derivations if r.variable.upper() == variable.name.upper()]
        words = "\n".join(filter(None, (row.algorithm for row in rows)))
        formulas = [(FORMULA, row.formula) for row in rows if row.formula.strip()]
        owner = (self.name.upper(), variable.name)
        text = words or ONLY_CODE * bool(formulas)
        row = {
            "Order": place,
            "Label": self.document.label_of(variable),
            "Method": self.writer.shared.method(variable, text, formulas, owner=owner),
            "Developer Notes": variable.notes,
            **self._item(variable, variable, ".".join(owner), text),
            "Unit": variable.unit,
            "Rounding": str(variable.rounding),
            "Missing Value": variable.missing,
            "Source Data": variable.source,
            "Meaning in Formulas": variable.meaning,
            "Comes With": variable.twin,
            "Column Must Exist": "" if variable.must_exist else "No",
            "Row ID": variable.id * self.ours,
        }
        always = () if self.document.info.data_model else _EVERYDAY
        self.add("Variables", with_extras(row, variable.extras), always=always)

    def _level(self, variable: Variable, level: ValueLevel, place: int) -> None:
        owner = (self.name.upper(), variable.name, str(place))
        row = {
            "Order": place,
            "Where Clause": conditions.show(level.conditions),
            "Label": level.label,
            "Method": self.writer.shared.method(level, level.method, [], owner=owner),
            **self._item(variable, level, ".".join(owner), level.method),
            "Condition Note": level.condition_note,
            "Item Name": level.item_name,
        }
        self.add("ValueLevel", with_extras(row, level.extras))

    def _item(self, variable: Variable, item: Variable | ValueLevel, key: str, method: str) -> Row:
        document = self.document
        data_type = item.data_type or dataset.data_type(variable, self.codelists)
        row = {
            "Dataset": self.name,
            "Variable": variable.name,
            "Data Type": data_type,
            "Length": item.length or dataset.defined_length(document, variable, item, data_type),
            "Significant Digits": item.significant_digits,
            "Format": item.display_format,
            "Mandatory": yes(item.mandatory) or "No",
            "Assigned Value": item.assigned_value,
            "Codelist": self._codelist(variable, item),
            "Origin": dataset.origin(document, item, method),
            "Source": item.origin_source,
            **self._pages(item),
            "Predecessor": item.predecessor,
            "Role": item.role,
            "Has No Data": yes(item.has_no_data),
            "Comment": self.writer.comment(key, item.comment, item.comment_links),
            "Origin Note": item.origin_note,
            "Lowest Value": item.minimum,
            "Highest Value": item.maximum,
        }
        if item is variable and (variable.type == "Num") != (data_type in ("integer", "float")):
            row["Stored As"] = variable.type
        for number, origin in enumerate(item.further_origins, 2):
            row[f"Origin {number}"] = origin.origin
            row[f"Source {number}"] = origin.origin_source
            row[f"Origin Note {number}"] = origin.origin_note
            row[f"Origin Documents {number}"] = links.show(origin.origin_links)
        return row

    def _codelist(self, variable: Variable, item: Variable | ValueLevel) -> str:
        shared, codelist = self.writer.shared, self.codelists.get(item.codelist)
        key = shared.codelist_of(self.document, self.codelists, variable, item)
        if key and item.codelist == FLAG_CODES:
            self.writer.twins[key] = self.document.title_of("flags")
        elif key and codelist and shared.lists.by_key[key].twin:
            self.writer.twins[key] = shared.codelist(codelist, self.name.upper(), "Char", "text")
        return key

    def _pages(self, item: Variable | ValueLevel) -> Row:
        """The column Pages means those of the annotated CRF."""
        crf, documents = self.writer.study.crf, item.origin_links
        first = documents[0] if documents else None
        if (
            first
            and first.pages
            and not first.title
            and first.document == (crf.name if crf else "")
        ):
            return {"Pages": first.pages, "Origin Documents": links.show(documents[1:])}
        return {"Origin Documents": links.show(documents)}
