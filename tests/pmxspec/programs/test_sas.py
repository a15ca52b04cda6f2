from typing import NamedTuple

import pytest
import tree_sitter_sas
from hypothesis import given
from tree_sitter import Language, Parser

from pmxspec.builtin import templates
from pmxspec.document import Document, Library
from pmxspec.programs import sas
from pmxspec.writers.errors import RenderError
from tests import documents
from tests.pmxspec.writers import strategies


class Lexed(NamedTuple):
    code: str
    strings: list[str]
    comments: list[str]


def lex(text):
    """Splits a program as SAS does. An open quote or comment raises ValueError."""
    code, strings, comments, at = [], [], [], 0
    while at < len(text):
        if text.startswith("/*", at):
            end = text.index("*/", at + 2)
            comments.append(" ".join(text[at + 2 : end].split()))
            at = end + 2
        elif text[at] == "'":
            end = text.index("'", at + 1)
            while text.startswith("''", end):
                end = text.index("'", end + 2)
            strings.append(text[at + 1 : end].replace("''", "'"))
            code.append("''")
            at = end + 1
        else:
            assert text[at] != '"', "macros resolve between double quotes"
            code.append(text[at])
            at += 1
    return Lexed(" ".join("".join(code).split()), strings, comments)


def program(document):
    return sas.render(documents.signed(document)).decode("utf-8-sig")


def general(**changes):
    return documents.complete(general=documents.complete().general.replace(**changes))


def assert_in_order(document, *steps):
    rest = " ".join(program(document).split())
    for step in steps:
        assert step in rest
        rest = rest.partition(step)[2]


@pytest.mark.parametrize(
    "document",
    [*map(templates.load, templates.names()), documents.awkward(), general(location="/long" * 99)],
)
def test_an_outside_grammar_parses_it(document):
    parser = Parser(Language(tree_sitter_sas.language()))
    assert not parser.parse(program(document).encode()).root_node.has_error


def test_it_checks_then_shapes_rounds_codes_and_sorts():
    assert_in_order(
        documents.complete(),
        "libname sdtm '/abc101/sdtm' access=readonly;",
        "libname out '/projects/abc123/data';",
        "%let target = out.adppk;",
        "/* TO DO: handle missing data A missing dose time is taken from the day before. */",
        "/* TO DO: derive BMI Weight / height squared */",
        "Flag 2: Outlier - Judged by the modeller. */",
        "'USUBJID Char required', 'AFRLT Num required',",
        "if problems > 0 then abort cancel;",
        "if lengthn(USUBJID) > 20 then do; putlog 'ERROR: USUBJID",
        "abort cancel;",
        "attrib USUBJID length=$20 label='Unique Subject Identifier';",
        "attrib SEX length=$200 label='Sex';",
        "attrib WT length=8 label='Body Weight[kg]';",
        "set work._derived_; keep USUBJID AFRLT SEX SEXN WT BMI FLGREAS;",
        "if not missing(WT) then WT = round(WT, 0.1);",
        "if not missing(BMI) and BMI ne 0 then",
        "BMI = round(BMI, 10 ** (floor(log10(abs(BMI))) - 2));",
        "if missing(WT) then WT = -99;",
        "out=&target (label='Data for Population PK Analysis') equals; by USUBJID AFRLT;",
    )


def test_the_header_names_the_edition():
    edition = documents.signed(documents.awkward())
    content = sas.render(edition)
    assert content.startswith(b"\xef\xbb\xbf/*")
    header = lex(content.decode()).comments[0]
    for fact in ("NSCLC-2026-01-15 Version: 1 Status: APPROVED", edition.sha256, "Дарья 山田"):
        assert fact in header
    assert documents.AWKWARD.replace("*/", "* /") in header


def test_a_rounded_key_is_sorted_before_and_after():
    assert_in_order(general(sort_keys=["wt"]), "by WT;", "round(WT", "WT = -99;", "by WT;")
    assert program(documents.complete()).count("proc sort") == 1


def test_without_keys_or_location_it_writes_to_work_unsorted():
    document = general(sort_keys=[], location="")
    assert_in_order(document, "%let target = work.adppk;", "data &target (label=")
    assert "proc sort" not in program(document)


def test_a_column_may_be_optional_unless_it_is_a_key():
    document = documents.with_variable(type="Char", must_exist=False, missing="N'A")
    assert_in_order(document, "'X Char optional';", "if 0 then X = ' ';", "then X = 'N''A';")
    keyed = document.replace(general=document.general.replace(sort_keys=["X"]))
    assert "'X Char required';" in program(keyed)


def test_names_do_not_collide_with_keywords_or_libraries():
    document = documents.with_variable(name="NOT", missing="0", display_format="8.2")
    assert_in_order(
        document.replace(libraries=[Library(name="OUT", path="/in")]),
        "%let target = out1.adppk;",
        "format _all_; format 'NOT'n 8.2;",
        "if missing('NOT'n) then 'NOT'n = 0;",
    )


@given(strategies.LINES.filter(lambda line: line and len(line[:12].encode()) < 19))
def test_no_text_changes_what_runs(line):
    lexed = lex(program(strategies.saying(line)))
    assert lexed.code == lex(program(strategies.saying("plain"))).code
    assert f"{line[:12]}[{line[:12]}]" in lexed.strings
    assert not any("/*" in comment for comment in lexed.comments)


def test_long_text_makes_no_long_line():
    path = "/it's" * 400
    text = program(general(location=path, inclusion_criteria="x" * 50_000))
    assert max(map(len, text.splitlines())) <= 120
    assert path in "".join(lex(text).strings)


@pytest.mark.parametrize(
    ("document", "place"),
    [
        (Document(), "Variables"),
        (general(dataset_name="a b"), "Dataset name"),
        (general(sort_keys=["GONE"]), "Sort keys"),
        (documents.complete(libraries=[Library(name="a;", path="/")]), "Library"),
        (documents.complete(libraries=[Library(name="work", path="/")]), "Library"),
        (documents.complete(libraries=[Library(name="raw")]), "raw"),
        (documents.with_variable(name="X; run"), "Name"),
        (documents.with_variable(name="_N_"), "Name"),
        (documents.with_variable(label="µ" * 129), "Label"),
        (documents.with_variable(missing="1; x"), "Missing value"),
        (documents.with_variable(type="Char", length=2, missing="µg"), "Missing value"),
        (documents.with_variable(type="Char", length=40_000), "Length"),
        (documents.with_variable(type="Char", rounding="1"), "Rounding"),
        *(
            (documents.with_variable(display_format=shown), "Display format")
            for shown in ("8.; x", "$8.", "40.2", "2.3")
        ),
    ],
)
def test_what_cannot_be_valid_sas_is_refused_with_its_place(document, place):
    with pytest.raises(RenderError, match=f"{place}: "):
        program(document)
