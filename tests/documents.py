"""Documents for tests, written out here so that expected values do not come from the product."""

from datetime import UTC, date, datetime
from itertools import count
from typing import get_args

from pmxspec.document import (
    FLAG_CODES,
    AttachedFile,
    ClinicalSource,
    Codelist,
    Confirmation,
    Derivation,
    Document,
    Edition,
    Flag,
    General,
    HistoryEntry,
    IncludedStudy,
    Information,
    Library,
    PkSource,
    SignatureBlock,
    Term,
    Variable,
    canonical,
    cells,
)
from pmxspec.document.base import Part

AWKWARD = '≥ µg "x" a<b and c>d @@ =1+1 &x %y */ ;'
NON_LATIN = "Дарья 山田 Αθηνά"


def complete(**changes):
    """A small document that breaks no rule, with something in every section."""
    fixed = {"required": True, "protected": ("name", "label", "type")}
    document = Document(
        info=Information(
            spec_id="ABC-123-PPK-CDISC-NSCLC-2026-01-15",
            compound="ABC-123",
            indication="NSCLC",
            dataset_type="PPK-CDISC",
            author="Ada Author",
            created_on=date(2026, 1, 15),
            version=1,
        ),
        general=General(
            title="Population PK of ABC-123",
            project="ABC-123 lung programme",
            pk_scientist="Pat Kim",
            pharmacometrician="Ada Author",
            statistician="Sam Stat",
            programmers="Pia Programmer",
            dataset_name="adppk",
            dataset_label="Data for Population PK Analysis",
            description="Doses and plasma concentrations.",
            record_structure="Several records per subject",
            inclusion_criteria="All dosed subjects with a sample.",
            sort_keys=("USUBJID", "AFRLT"),
            location="/projects/abc123/data",
            delivery_date=date(2026, 3, 1),
            development_path="/projects/abc123/dev",
            qc_path="/projects/abc123/qc",
        ),
        studies=[IncludedStudy(id="s1", study="ABC-101", cohorts="All")],
        pk_sources=[PkSource(id="p1", study="ABC-101", study_type="Phase 1", lock_type="Final")],
        clinical_sources=[ClinicalSource(id="c1", study="ABC-101", sdtm_path="/abc101/sdtm")],
        libraries=[Library(id="l1", name="sdtm", path="/abc101/sdtm")],
        variables=[
            Variable(
                id="usubjid",
                name="USUBJID",
                label="Unique Subject Identifier",
                type="Char",
                length=20,
                mandatory=True,
                origin="Predecessor",
                predecessor="DM.USUBJID",
                **fixed,
            ),
            Variable(id="afrlt", name="AFRLT", label="Time from First Dose", unit="h", **fixed),
            Variable(id="sex", name="SEX", label="Sex", type="Char", codelist="sex"),
            Variable(id="sexn", name="SEXN", label="Sex (N)", codelist="sex", twin="SEX"),
            Variable(
                id="wt", name="WT", label="Body Weight", unit="kg", rounding="0.1", missing="-99"
            ),
            Variable(
                id="bmi",
                name="BMI",
                label="Body Mass Index",
                unit="kg/m2",
                rounding="3 significant digits",
                origin="Derived",
                notes="At baseline.",
                source="VS",
            ),
            Variable(id="flgreas", name="FLGREAS", label="Flag Reason", codelist=FLAG_CODES),
        ],
        codelists=[
            Codelist(
                id="sex",
                name="Sex",
                terms=[
                    Term(id="m", text="M", number="1", decode="Male"),
                    Term(id="f", text="F", number="2", decode="Female"),
                ],
            )
        ],
        derivations=[Derivation(id="d1", variable="BMI", algorithm="Weight / height squared")],
        missing_data="A missing dose time is taken from the day before.",
        flags=[
            Flag(id="f1", number=1, comment="No sample time", required=True, protected=["number"]),
            Flag(id="f2", number=2, comment="Outlier", description="Judged by the modeller."),
        ],
        confirmations=[Confirmation(id="n1", note="Use the central laboratory.")],
    )
    return document.replace(**changes)


def changed(document=None, /, **values):
    """The document with other values at paths, which have `__` for the full stop."""
    document = document or complete()
    for path, value in values.items():
        document = cells.update(document, path.replace("__", "."), lambda _, value=value: value)
    return document


def with_variable(document=None, /, **fields):
    """The document with one more variable, whose row id is `x`."""
    document = document or complete()
    variable = Variable(**{"id": "x", "name": "X", "label": "Extra", **fields})
    return document.replace(variables=(*document.variables, variable))


def with_variables(number):
    """A document with exactly `number` variables."""
    document = complete()
    extra = [
        Variable(id=f"v{n}", name=f"VAR{n}", label=f"Variable {n}", notes=f"Note {n}. " * 6)
        for n in range(number - len(document.variables))
    ]
    return document.replace(variables=(*document.variables, *extra))


def awkward():
    """Text that other tools mangle, in each kind of place. It has warnings but no error."""
    document = with_variable(label='a<b "x" &x %y */ ; ≥', unit="µg", notes=AWKWARD, source="=1+1")
    return document.replace(
        info=document.info.replace(author=NON_LATIN),
        general=document.general.replace(title=AWKWARD, statistician=NON_LATIN),
        derivations=[*document.derivations, Derivation(id="d2", variable="X", algorithm=AWKWARD)],
        missing_data=f"{AWKWARD}\nSecond line",
        flags=[*document.flags, Flag(id="f3", number=3, comment=AWKWARD, description=AWKWARD)],
        confirmations=[
            Confirmation(
                id="n1", note=AWKWARD, file=AttachedFile(name="письмо.txt", size=3, sha256="a" * 64)
            )
        ],
    )


def signed(document):
    """An edition of the document as it stands after approval."""
    content = canonical.dumps(document)
    return Edition(
        content,
        history=(HistoryEntry(1, "Ada Author", datetime(2026, 1, 15, 9, tzinfo=UTC), ""),),
        signatures=(
            SignatureBlock(
                name=NON_LATIN,
                username="approver",
                signed_at=datetime(2026, 1, 16, 14, 30, 5, tzinfo=UTC),
                meaning="Approved",
                sha256=canonical.digest(content),
            ),
        ),
    )


EDITING_CONTROLS = {"id", "required", "protected", "group", "guidance"}


def marked(part, markers=None, numbers=None):
    """A part with a value in every field. Those that can be unique are added to `markers`."""
    values, numbers = {}, numbers or count(101)
    markers = {} if markers is None else markers
    for field, info in part.model_fields.items():
        if field in EDITING_CONTROLS:
            continue
        kind, number = cells.kind(part, field), next(numbers)
        inner = (get_args(info.annotation) or (info.annotation,))[0]
        if isinstance(inner, type) and issubclass(inner, Part):
            value = marked(inner, markers, numbers)
            values[field] = [value] if ... in get_args(info.annotation) else value
        elif kind == "choice":
            values[field] = cells.choices(part, field)[-1]
        elif kind == "tick":
            values[field] = True
        else:
            value = {"number": number, "date": date(2000 + number, 1, 2)}.get(kind, f"m{number}x")
            value = "c0de" * 16 if field == "sha256" else value
            markers[f"{part.__name__}.{field}"] = str(value)
            values[field] = [value] if ... in get_args(info.annotation) else value
    return part(**values)
