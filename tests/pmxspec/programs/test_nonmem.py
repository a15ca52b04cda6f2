import pytest
from hypothesis import given

from pmxspec.builtin import templates
from pmxspec.document import Document, Edition, General, Variable
from pmxspec.formats import FORMATS
from pmxspec.writers.errors import RenderError
from tests.pmxspec.writers import strategies


def lines(document):
    return FORMATS["nonmem"].render(Edition.of(document)).decode("ascii").splitlines()


def records(document):
    code = " ".join(line for line in lines(document) if not line.startswith(";"))
    return {name: rest for name, *rest in map(str.split, code.split("$")[1:])}


def with_columns(*columns):
    """Each is a name, with `:Char` after it for a text or `:DATE9.` for a format."""
    variables = []
    for place, (name, _, how) in enumerate(column.partition(":") for column in columns):
        fields = {"type": how} if how == "Char" else {"display_format": how}
        variables.append(Variable(id=f"v{place}", name=name, label=name, **fields))
    return Document(general=General(dataset_name="pk"), variables=variables)


def test_every_column_is_listed_in_order_with_text_dropped():
    ppk = templates.load("PPK-CDISC")
    found, renamed = records(ppk), {"USUBJIDN": "ID", "AFRLT": "TIME=AFRLT"}
    assert found["INPUT"] == [
        f"{v.name}=DROP" if v.type == "Char" else renamed.get(v.name, v.name) for v in ppk.variables
    ]
    assert found["DATA"] == [
        "adppk_nm.csv",
        "IGNORE=#",
        "IGNORE=(EXCLF.GT.0)",
        "IGNORE=(EXCLF.LT.0)",
    ]
    assert list(found) == ["SIZES", "PROBLEM", "INPUT", "DATA"]
    assert max(map(len, lines(ppk))) <= 72


@pytest.mark.parametrize(
    ("own", "numbers", "sizes"),
    [("EVID MDV", 48, None), ("EVID MDV", 49, ["PD=61"]), ("", 48, None), ("EVID", 49, ["PD=61"])],
)
def test_sizes_count_what_is_not_dropped_and_what_nm_tran_adds(own, numbers, sizes):
    columns = [*own.split(), *(f"X{n}" for n in range(numbers)), *(f"U{n}:Char" for n in range(10))]
    assert records(with_columns(*columns)).get("SIZES") == sizes


@pytest.mark.parametrize(
    ("columns", "items"),
    [
        ("TIME AFRLT DATE:Char C:Char FLAG", "TIME AFRLT DROP C=DROP FLAG"),
        ("ID:Char USUBJIDN TIME:Char NFRLT AVAL", "DROP ID DROP TIME=NFRLT DV=AVAL"),
        ("ID DATE:Char TIME:Char", "ID DATE=DROP TIME"),
        ("ID DATE:DATE9. TIME:TIME8. ADT:DATE9.", "ID DAT2=DROP TIME ADT=DROP"),
        ("ID ADT:DATE9. TIME:TIME5. BRTHDT:DATE9.", "ID DAT2=DROP TIME BRTHDT=DROP"),
        ("ID ADT:DATE9. TIME", "ID ADT=DROP TIME"),
        ("MDV:Char EVID:Char AMT:Char RATE:Char II:TIME5. CMT:Char", "MDV EVID AMT RATE II CMT"),
        ("RAW_ REPL_ XVID1 MTIME LOG", "RAW__COL REPL__COL XVID1_COL MTIME_COL LOG_COL"),
        ("ID DATE:DATE9. TIME DAT1", "ID DROP TIME DAT1_COL"),
        ("SKIP DROP L1 L2 CONT CALL", "SKIP_COL DROP_COL L1_COL L2_COL CONT_COL CALL_COL"),
        ("CL V KA F1 ETA1 ALAG1 K12", "CL_COL V_COL KA_COL F1_COL ETA1_COL ALAG1_COL K12_COL"),
        ("CL CL_COL CLCR V:Char SKIP:Char PCMT", "CL_COL_ CL_COL CLCR DROP DROP PCMT"),
        (f"{'X' * 24} {'Y' * 25}:Char", f"{'X' * 24} DROP"),
    ],
)
def test_no_label_means_what_the_column_does_not(columns, items):
    assert records(with_columns(*columns.split()))["INPUT"] == items.split()


def test_what_is_relabelled_or_lacking_is_a_warning_and_a_comment():
    document = with_columns("TIME", "DV", "CL")
    said = (
        "NONMEM needs ID, and none of ID, USUBJIDN, SUBJIDN is a numeric column.",
        "CL is labelled CL_COL in $INPUT, because CL is the name of a PK parameter.",
    )
    assert FORMATS["nonmem"].warnings(document) == said
    assert " ".join(said) in " ".join(line.removeprefix("; ") for line in lines(document))


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ("ID TIME DV MDV:Char", "MDV is not specified as a plain number"),
        ("ID TIME DV:Char AVAL", "DV is dropped, since it is no plain number. AVAL takes"),
        ("ID DATE:Char TIME:Char DV", "reads DATE as numbers in the order month, day, year"),
        ("ID PCDT:DATE9. TIME:TIME5. DV", "TIME is read as elapsed time, without PCDT"),
    ],
)
def test_what_depends_on_the_values_is_a_warning(columns, said):
    (warning,) = FORMATS["nonmem"].warnings(with_columns(*columns.split()))
    assert said in warning


def test_each_flag_is_ignored():
    found = records(with_columns("C:Char", "FLAG", "EXCLFL:Char"))["DATA"][2:]
    assert found == [f"IGNORE=({x})" for x in ("EXCLFL.EQ.Y", "FLAG.GT.0", "FLAG.LT.0", "C.EQ.C")]


@pytest.mark.parametrize("name", ["X" * 25, "_X"])
def test_a_number_whose_name_is_no_label_is_refused(name):
    with pytest.raises(RenderError, match="is no NONMEM label: up to 24"):
        lines(with_columns(name))


@given(strategies.LINES)
def test_no_text_leaves_the_comments(line):
    assert records(strategies.saying(line)) == records(strategies.saying("plain"))
