"""The sheets that a workbook may have, and the headings by which each is known.

Each line gives a field, then its headings, best first.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from pmxspec.document import Document, cells
from pmxspec.readers.tables import plain

NUMBERED = range(2, 10)
"""A second origin or piece of code has the same headings with a 2 after them, and so on."""
OF_CODES = ("codelist", "code", "decode")
"""The columns in which the row of a variable may give its codes."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of sheet: its usual names, the field for each heading, and the fields it needs."""

    names: frozenset[str]
    """What such a sheet is usually called."""
    fields: Mapping[str, str]
    needed: frozenset[str]
    telling: frozenset[str]
    """With these fields too, a sheet is of this kind whatever it is called."""


def _layout(names: str, headings: str, needed: str, telling: str = "never") -> Layout:
    fields = {}
    for line in filter(str.strip, headings.splitlines()):
        field, _, spellings = line.strip().partition(": ")
        for heading in spellings.split(", "):
            fields[plain(heading)] = field.removesuffix("*")
            if field.endswith("*"):
                fields |= {f"{plain(heading)}{n}": f"{field[:-1]}{n}" for n in NUMBERED}
    called = frozenset(map(plain, names.split(", ")))
    return Layout(called, fields, frozenset(needed.split()), frozenset(telling.split()))


_LINKS = """
    document: Document, PDF Leaf, PDF Document Leaf ID
    pages: Pages, Page, PDF Page
    links: Further Documents
"""
_ITEM = """
    order: Order, Variable Order, Position, Seq, Sequence, No, Number, Varnum
    order: Variable Number, Column Number
    dataset: Dataset, Dataset Name, Domain, Domain Name, Data Set, Table
    label: Label, Variable Label, Var Label, Short, Description, Variable Description
    data_type: Data Type, Type, Variable Type, Var Type, Char Num, Num Char
    length: Length, Max Length, Variable Length, Len, Width
    significant_digits: Significant Digits, Signficant Digits, Decimals, Decimal Places
    display_format: Format, Display Format, SAS Format
    mandatory: Mandatory
    assigned_value: Assigned Value
    codelist: Codelist, Codelist Name, Controlled Terms, Controlled Term, Controlled Terminology
    codelist: Controlled Term or Format, Controlled Terms or Format, Codes, Values, CT
    codelist: Codelist Controlled Terms, Controlled Terms Codelist or Format, Codelist ID
    codelist: Coding, Allowed Values, Permitted Values, Permissible Values, Possible Values
    codelist: Valid Values, Coded Values, Code Values, Codes and Decodes, Code Decode, Code, Value
    codelist: Value Labels, Categories, Levels, Values or Range, Values Range, Decode, Decodes
    codelist: Codes Values, Values Codes, Codes Decodes, Values Decodes, Code List
    origin*: Origin, Origin Type
    origin_source*: Origin Source, Source
    origin_note*: Origin Note, Origin Description
    pages: Pages, CRF Pages, CRF Page, CRF Page Number
    origin_links*: Origin Documents
    method: Method, Computational Method, Derivation, Algorithm, Derivation Rule, Source Derivation
    method: Computation Method, Computation Method OID, Computation Method Object ID, Method OID
    predecessor: Predecessor
    role: Role
    has_no_data: Has No Data
    minimum: Lowest Value, Minimum, Min, Minimum Value, Min Value, Lower Limit, Lower Bound
    minimum: Low, Lower, Lowest
    maximum: Highest Value, Maximum, Max, Maximum Value, Max Value, Upper Limit, Upper Bound
    maximum: High, Upper, Highest
    range: Range, Valid Range, Allowed Range, Expected Range, Plausible Range, Value Range
    range: Permitted Range, Range of Values, Limits, Min Max
    comment: Comment, Comments, Value Level Comment, Definition Comments, Comment OID
"""
VARIABLES = _layout(
    "Variables, Variable, Variable Metadata, Variable Level",
    f"""
    name: Variable, Variable Name, Var Name, Name, Column Name, Column, Field Name, Var, Col, Item
    name: Data Item
    {_ITEM}
    notes: Developer Notes, Notes, Note, Remarks
    unit: Unit, Units, Unit of Measure, Unit of Measurement, UOM
    rounding: Rounding, Round
    missing: Missing Value, Missing, Missing Code, Missing Values, Missing Value Code
    source: Source Data
    meaning: Meaning in Formulas
    must_exist: Column Must Exist
    twin: Comes With
    type: Stored As
    key: Key Sequence, Sort Order, Key Order, Sort Key, Key
    id: Row ID
    """,
    "name",
)
VALUE_LEVELS = _layout(
    "ValueLevel, Value Level Metadata, VLM, Value Metadata",
    f"""
    variable: Variable, Variable Name
    where: Where Clause, Where, Condition, Conditions, Where Condition
    condition_note: Condition Note, Join Comment
    item_name: Item Name
    {_ITEM}
    """,
    "variable where",
    "dataset",
)
DATASETS = _layout(
    "Datasets, Dataset, Domains, Dataset Metadata, TOC, Contents",
    """
    dataset_name: Dataset, Dataset Name, Domain Name, Name, Data Set
    dataset_label: Label, Dataset Label, Description
    dataset_class: Class, Dataset Class
    subclass: SubClass
    record_structure: Structure, Data Structure, Record Structure
    purpose: Purpose
    sort_keys: Key Variables, Keys, Sort Keys, Key
    standard: Standard
    has_no_data: Has No Data
    repeating: Repeating
    reference_data: Reference Data, Is Reference, Is Reference Data, Is Referenced Data
    comment: Comment, Comments, Comment OID
    domain: Domain
    domain_label: Domain Label, Domain Description
    file: File, Location
    """,
    "dataset_name",
    "record_structure",
)
WHERE_CLAUSES = _layout(
    "WhereClauses, Where Clause",
    """
    id: ID
    dataset: Dataset
    variable: Variable
    comparator: Comparator
    value: Value, Values
    """,
    "id variable comparator",
    "value",
)
CODELISTS = _layout(
    "Codelists, Codelist, Controlled Terms, Controlled Terminology, CT, Formats, Codes, "
    "Decodes, Value Labels, Coding",
    """
    key: ID, Codelist ID, Codelist, Codelist Name, Format Name, FMTNAME
    name: Name, Codelist Label
    nci_code: NCI Codelist Code
    data_type: Data Type, Type
    terminology: Terminology
    comment: Comment
    sas_format: SAS Format
    copy_of: Numbers Of
    order: Order
    text: Term, Coded Value, Submission Value, Code, Value, Start
    term_code: NCI Term Code, External Code ID
    decode: Decoded Value, Decode, Description Decoded Value, Meaning, Translated
    decode: Translated Value, Value Label, Code Label
    number: Twin Number
    rank: Rank
    extended: Extended Value, Extension, Extended Value NY
    dictionary: Codelist Dictionary
    version: Codelist Version
    """,
    "key text",
    "decode",
)
CODELISTS_ALSO = _layout(
    "",
    """
    variable: Variable, Variable Name, Var, Column, Column Name
    dataset: Dataset, Dataset Name, Domain
    decode: Label, Description, Text
    """,
    "variable text",
)
"""Headings that a sheet of variables has too, and that count only on a sheet named for codes."""
DICTIONARIES = _layout(
    "Dictionaries, Dictionary",
    """
    key: ID
    name: Name
    data_type: Data Type
    dictionary: Dictionary
    version: Version
    href: Href
    comment: Comment
    sas_format: SAS Format
    nci_code: NCI Codelist Code
    terminology: Terminology
    """,
    "key dictionary",
    "version",
)
METHODS = _layout(
    "Methods, Method, Computational Method, Computational Methods, Derivations, Algorithms",
    f"""
    method_id: ID, Method ID, Method, Computational Method Name, Method Name
    method_id: Method OID, Computation Method OID, Computation Method Object ID
    method_name: Name, Computation Method Name
    method_type: Type, Computation Method Type
    method: Description, Definition Comments, Definition, Algorithm, Derivation
    context*: Expression Context
    code*: Expression Code
    sas: SAS Code
    {_LINKS}
    """,
    "method_id method",
    "code",
)
COMMENTS = _layout(
    "Comments, Comment",
    f"id: ID, Comment OID, Comment Object ID\ntext: Description, Comment{_LINKS}",
    "id text",
)
DOCUMENTS = _layout(
    "Documents, Document",
    "name: ID, PDF Leaf, PDF Leaf ID\ntitle: Title, PDF Title\n"
    "href: Href, PDF Link\nkind: Listed As",
    "name href",
    "title",
)
STANDARDS = _layout(
    "Standards",
    """
    name: Name, Standard
    type: Type
    publishing_set: Publishing Set
    version: Version
    status: Status
    comment: Comment
    """,
    "name version",
    "publishing_set",
)
STUDY = _layout("Study, Define", "attribute: Attribute\nvalue: Value", "attribute", "value")
DISPLAYS = _layout("Analysis Displays", f"name: ID\ntitle: Title{_LINKS}", "name title")
RESULTS = _layout(
    "Analysis Results",
    """
    display: Display
    name: ID
    description: Description
    variables: Variables
    reason: Reason
    purpose: Purpose
    criteria: Selection Criteria
    comment: Join Comment
    documentation: Documentation
    documentation_links: Documentation Refs
    code_context: Programming Context
    code: Programming Code
    document: Programming Document
    pages: Pages
    links: Further Documents
    parameter: Parameter
    """,
    "display name",
    "reason",
)
CRITERIA = _layout(
    "Analysis Criteria",
    "display: Display\nresult: Result\nname: Dataset\nvariables: Variables\nwhere: Where Clause",
    "result name",
    "display",
)

# pmxspec's own sheets, for what Pinnacle 21 has no place for.
SPECIFICATION = _layout(
    "Specification", "dataset: Dataset\nfield: Field\nvalue: Value", "dataset field value"
)
APPROVAL = _layout("Versions and signatures", "about: About\nstated: As Exported", "about stated")
OWN_TABLES = {
    table: _layout(
        Document.title_of(table),
        "\n".join(f"{field}: {row.title_of(field)}" for field in row.model_fields if field != "id")
        + "\ndataset: Dataset",
        f"dataset {telling}",
    )
    # People's own workbooks have sheets of mappings too.
    for table, telling in {
        **dict.fromkeys(("studies", "pk_sources", "clinical_sources", "libraries", "flags"), ""),
        "sources": "texts numbers",
        "mappings": "step target",
    }.items()
    if (row := cells.row_type(Document, table))
}

ALL = (
    *(VALUE_LEVELS, WHERE_CLAUSES, DATASETS, CODELISTS, DICTIONARIES, METHODS, COMMENTS),
    *(DOCUMENTS, STANDARDS, STUDY, DISPLAYS, RESULTS, CRITERIA, SPECIFICATION, APPROVAL),
    *OWN_TABLES.values(),
)
"""All but `VARIABLES`, which any remaining sheet may be."""
