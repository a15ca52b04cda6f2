"""Small inputs that stand for gigabytes. The tests and the benchmark run each under a memory cap.

A case writes its files into a folder, and returns the arguments of the command that reads them.
"""

import bz2
import gzip
import json
import struct
import zipfile
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

LONG = "x" * 32_000


class Case(NamedTuple):
    write: Callable
    said: str
    """A pattern for the refusal."""


CASES = {}


def case(said):
    def register(write):
        CASES[write.__name__] = Case(write, said)
        return write

    return register


def check(path, content=None):
    if content is not None:
        path.write_bytes(content)
    return ["check", path]


def convert(path, text=None):
    if text is not None:
        path.write_text(text)
    return ["convert", path, "--to", "json", "-o", path.with_name("out.json")]


# Workbooks


def xlsx(path, rows, strings=(LONG,), after="", sheets=1, stated=""):
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    link = f'{links}<Relationship Id="r1" Type="{kinds}/{{}}" Target="{{}}"/></Relationships>'
    named = "".join(f'<sheet name="S{n}" sheetId="{n}" r:id="r1"/>' for n in range(1, sheets + 1))
    texts = "".join(f"<si><t>{text}</t></si>" for text in strings)
    book = f'<workbook {main} xmlns:r="{kinds}"><sheets>{named}</sheets></workbook>'
    sheet = f"<worksheet {main}><sheetData>{rows}</sheetData>{after}</worksheet>"
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": link.format("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": book,
        "xl/_rels/workbook.xml.rels": link.format("worksheet", "worksheets/sheet1.xml"),
        "xl/sharedStrings.xml": f"<sst {main}{stated}>{texts}</sst>",
        "xl/worksheets/sheet1.xml": sheet,
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return path


SHARED = '<c t="s"><v>0</v></c>'
NUMBER = "<c><v>1</v></c>"


@case(r"sheet S1, the workbook’s cells hold 5,120,000,000 characters.*limit of 50,000,000")
def shared_text_in_a_specification(folder):
    return convert(xlsx(folder / "a.xlsx", f"<row>{SHARED}</row>" * 160_000))


@case(r"sheet S1, the workbook’s cells hold 5,120,000,000 characters")
def shared_text_that_is_named_oddly(folder):
    return check(xlsx(folder / "a.xlsx", "<row><c t = 's'><v>first</v></c></row>" * 160_000))


@case(r"reaches column XFD and row 1000000, .* limit of 5,000,000 cells")
def far_cell_without_an_address(folder):
    rows = f'<row>{NUMBER}</row><row r="1000000">{"<c/>" * 16_383}{NUMBER}</row>'
    return check(xlsx(folder / "a.xlsx", rows))


@case(r"cells hold 3,199,968,000 characters")
def long_text_merged_downwards(folder):
    rows = f'<row>{SHARED}{NUMBER}</row><row r="100000"><c/>{NUMBER}</row>'
    merged = '<mergeCells><mergeCell ref="A1:A100000"/></mergeCells>'
    return check(xlsx(folder / "a.xlsx", rows, after=merged))


@case(r"merged cells that overlap")
def overlapping_merged_cells(folder):
    ranges = "".join(f'<mergeCell ref="A{n}:A100000"/>' for n in range(1, 20_000))
    rows = f'<row>{NUMBER}</row><row r="100000">{NUMBER}</row>'
    return check(xlsx(folder / "a.xlsx", rows, after=f"<mergeCells>{ranges}</mergeCells>"))


@case(r"two of its sheets are stored in one place")
def one_sheet_listed_many_times(folder):
    return convert(xlsx(folder / "a.xlsx", f"<row>{SHARED}</row>" * 1_000, sheets=500))


@case(r"The workbook is damaged")
def table_of_texts_that_states_billions(folder):
    return check(
        xlsx(folder / "a.xlsx", f"<row>{SHARED}</row>", stated=' uniqueCount="4000000000"')
    )


def xls(cells, texts=(LONG,)):
    """An old workbook of one sheet. A cell is its row, its column and the number of its text."""

    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    strings = record(0xFC, struct.pack("<II", len(cells), len(texts)))
    for text in texts:
        strings += record(0x3C, struct.pack("<HB", len(text), 0) + text[:8_000].encode())
        for at in range(8_000, len(text), 8_000):
            strings += record(0x3C, b"\0" + text[at : at + 8_000].encode())
    at = len(start(5)) + 13 + len(strings) + 4
    stream = start(5) + record(0x85, struct.pack("<IHBB", at, 0, 1, 0) + b"S") + strings
    stream += record(0x0A, b"") + start(0x10)
    stream += b"".join(record(0xFD, struct.pack("<HHHI", r, c, 0, n)) for r, c, n in cells)
    stream += record(0x0A, b"")
    count, end = max(len(stream), 4_096) // 512 + 1, 0xFFFFFFFE
    tables = count // 126 + 1
    table = [*range(1, count), end, end, *[0xFFFFFFFD] * tables]

    def entry(name, kind, first, size):
        title = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHB49xIQ", title, len(title), kind, first, size)

    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    head += struct.pack("<5H10x8I", 62, 3, 0xFFFE, 9, 6, tables, count, 0, 4_096, end, 0, end, 0)
    head += struct.pack(f"<{tables}I", *range(count + 1, count + 1 + tables))
    entries = entry("Root Entry", 5, end, 0) + entry("Workbook", 2, 0, count * 512)
    return (
        head.ljust(512, b"\xff")
        + stream.ljust(count * 512, b"\0")
        + entries.ljust(512, b"\0")
        + struct.pack(f"<{len(table)}I", *table).ljust(tables * 512, b"\xff")
    )


@case(r"cells hold 3,840,000,000 characters")
def shared_text_in_an_old_workbook(folder):
    return check(folder / "a.xls", xls([(r, c, 0) for r in range(60_000) for c in range(2)]))


@case(r"row 65536, the workbook has more than the limit of 5,000,000 cells")
def far_cell_in_an_old_workbook(folder):
    return check(folder / "a.xls", xls([(0, 0, 0), (65_535, 60_000, 0)]))


# Parquet


def parquet(folder, columns, **options):
    pq.write_table(pa.table(columns), folder / "a.parquet", compression="zstd", **options)
    return check(folder / "a.parquet")


def repeated(text, count):
    return pa.DictionaryArray.from_arrays(np.zeros(count, "i4"), [text])


@case(r"6,000,000 records of 100 columns, or 600,000,000 cells.*limit of 150,000,000 cells")
def parquet_of_600_million_cells(folder):
    nothing = pa.nulls(6_000_000, pa.int8())
    return parquet(folder, {f"C{n}": nothing for n in range(100)}, write_statistics=False)


@case(r"With the column A, the file has at least .* MB of text.*limit of 1,024 MB")
def parquet_dictionary_of_a_long_text(folder):
    return parquet(folder, {"A": repeated(f"{LONG} ", 500_000)}, store_schema=False)


@case(r"With the column A, the file has at least .* MB of text")
def parquet_category_of_a_long_text(folder):
    return parquet(folder, {"A": repeated(LONG, 500_000)})


@case(r"The column A holds List")
def parquet_of_a_long_list(folder):
    one = pa.ListArray.from_arrays([0, 5_000_000], pa.nulls(5_000_000, pa.float64()))
    return parquet(folder, {"A": pa.chunked_array([one])})


@case(r"With the column A, the file has at least 2,0.. MB of text")
def parquet_page_that_is_larger_than_the_footer_says(folder):
    options = {"use_dictionary": False, "write_statistics": False}
    arguments = parquet(folder, {"A": ["x" * 2**27]}, **options)
    content = bytearray(arguments[1].read_bytes())
    assert content[4:7] == b"\x15\x00\x15"  # A data page, and then its size in five bytes.
    content[7:12] = b"\xfe\xff\xff\xff\x0f"
    return check(arguments[1], content)


@case(r"damaged, or was cut off: a dictionary states more entries than it holds")
def parquet_dictionary_that_states_billions(folder):
    _, path = parquet(folder, {"A": ["abc", "def"]})
    two, billions = b"\x4c\x15\x04", b"\x4c\x15\xfe\xff\xff\xff\x0f"
    return check(path, path.read_bytes().replace(two, billions, 1))


# Other data


@case(r"Unpacked, this file of .* bytes has at least .* MB.*limit of 64 MB")
def text_that_unpacks_ten_thousandfold(folder):
    block = bz2.compress(b"1,2\n" * 500_000)
    return check(folder / "a.csv.bz2", bz2.compress(b"A,B\n") + block * 400)


@case(r"4,000,000 records of 100 columns, or 400,000,000 cells")
def compressed_text_of_empty_cells(folder):
    header = ",".join(f"C{n}" for n in range(100)) + "\n"
    block = gzip.compress(f"1{',' * 99}\n".encode() * 100_000)
    return check(folder / "a.csv.gz", gzip.compress(header.encode()) + block * 40)


def short_lines(folder, count):
    header = ",".join(["ID", "TIME", "DV", *(f"C{n}" for n in range(4_997))])
    whole = ",".join("1" * 5_000) + "\n"
    return check(folder / "a.csv", (f"{header}\n" + whole * 70 + "1,1\n" * count).encode())


@case(r"records of 5,000 columns, or .* cells")
def short_lines_under_a_wide_header(folder):
    return short_lines(folder, 200_000)


@case(r"Up to line 5074, short lines lack 25,004,994 cells.*limit of 25,000,000")
def fewer_short_lines_under_a_wide_header(folder):
    return short_lines(folder, 25_000)


@case(r"about 30,000,003 records.*limit of 20,000,000")
def json_of_empty_rows(folder):
    block = gzip.compress(b"[]," * 1_000_000, 1)
    content = gzip.compress(b'{"rows":[') + block * 30 + gzip.compress(b"[]]}")
    return check(folder / "a.json.gz", content)


def r_numbers(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def r_texts(*texts):
    each = (r_numbers(0x40009, len(text)) + text.encode() for text in texts)
    return r_numbers(16, len(texts)) + b"".join(each)


def r_pairs(**values):
    each = (r_numbers(0x402, 1) + r_texts(name)[8:] + value for name, value in values.items())
    return b"".join(each) + r_numbers(254)


def r_sequence(length):
    """1:length, which R stores as its length, its start and its step."""
    about = b"".join(r_numbers(2, 1) + r_texts(x)[8:] for x in ("compact_intseq", "base"))
    about += r_numbers(2, 13, 1, 13, 254)
    ends = r_numbers(14, 3) + struct.pack(">3d", length, 1, 1)
    return r_numbers(238) + about + ends + r_numbers(254)


def rds(folder, columns, rows, **more):
    attributes = {
        "names": r_texts(*(f"C{n}" for n in range(len(columns)))),
        "class": r_texts("data.frame"),
        "row.names": r_numbers(13, 2, -(2**31), -rows),
    }
    content = b"X\n" + r_numbers(2, 0x40200, 0x20300, 0x313, len(columns)) + b"".join(columns)
    return check(folder / "a.rds", gzip.compress(content + r_pairs(**attributes | more)))


@case(r"The data frame has 100,000,000 records of 2 columns")
def r_sequences(folder):
    return rds(folder, [r_sequence(100_000_000)] * 2, 100_000_000)


@case(r"An attribute has more than the limit of 1,000,000 values")
def r_sequence_as_a_label(folder):
    return rds(folder, [r_sequence(3)], 3, label=r_sequence(90_000_000))


@case(r"With the column C0, the file has at least .* MB of text")
def r_factor_of_a_long_text(folder):
    levels = r_pairs(**{"levels": r_texts(f"{LONG} "), "class": r_texts("factor")})
    return rds(folder, [r_numbers(0x30D, 200_000) + r_numbers(1) * 200_000 + levels], 200_000)


@case(r"The R file is damaged")
def r_function_that_states_a_long_list(folder):
    return rds(folder, [r_numbers(21, 2**31 - 1, 13, 0, 0)], 1)


# Specifications

EXPANDS = r"written out for each use, the file has more than the limit of"


@case(rf"Line .*{EXPANDS} 50,000,000 characters")
def yaml_alias_of_a_long_text(folder):
    aliases = ", ".join(["*a"] * 200_000)
    return convert(folder / "a.yml", f"A:\n  short: &a {LONG}\n  comment: [{aliases}]\n")


@case(rf"{EXPANDS} 50,000,000 characters")
def yaml_glue_of_a_long_text(folder):
    text = f"SETUP__:\n  glue:\n    a: {LONG}\nA:\n  short: x{'<<a>>' * 200_000}\n"
    return convert(folder / "a.yml", text)


@case(rf"Line .*, V\d+: .*{EXPANDS} 200,000 codes")
def yaml_lookup_by_every_column(folder):
    (folder / "b.yml").write_text(f"A:\n  values: {list(range(5_000))}\n")
    columns = "".join(f"V{n}:\n  lookup: A\n" for n in range(5_000))
    return convert(folder / "a.yml", f"SETUP__:\n  lookup_file: b.yml\n{columns}")


def define(folder, references, definitions, datasets=500):
    groups = "".join(
        f'<ItemGroupDef OID="G{n}" Name="D{n}">{references}</ItemGroupDef>' for n in range(datasets)
    )
    text = (
        '<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" '
        'xmlns:def="http://www.cdisc.org/ns/def/v2.0"><Study OID="S">'
        f'<MetaDataVersion OID="M" def:DefineVersion="2.0.0">{groups}{definitions}'
        "</MetaDataVersion></Study></ODM>"
    )
    return convert(folder / "define.xml", text)


DESCRIBED = f"<Description><TranslatedText>{LONG}</TranslatedText></Description>"


@case(rf"{EXPANDS} 50,000,000 characters")
def method_of_every_variable(folder):
    definitions = f'<ItemDef OID="I" Name="A"/><MethodDef OID="M1">{DESCRIBED}</MethodDef>'
    return define(folder, '<ItemRef ItemOID="I" MethodOID="M1"/>' * 20, definitions)


@case(rf"{EXPANDS} 50,000,000 characters")
def comment_of_every_variable(folder):
    definitions = '<ItemDef OID="I" Name="A" def:CommentOID="C"/>'
    definitions += f'<def:CommentDef OID="C">{DESCRIBED}</def:CommentDef>'
    return define(folder, '<ItemRef ItemOID="I"/>' * 200, definitions)


def coded(length):
    terms = "".join(f'<EnumeratedItem CodedValue="{n:0{length}}"/>' for n in range(5_000))
    item = '<ItemDef OID="I" Name="A" DataType="integer"><CodeListRef CodeListOID="L"/></ItemDef>'
    return f'{item}<CodeList OID="L" Name="L">{terms}</CodeList>'


@case(rf"{EXPANDS} 200,000 codes")
def codelist_of_every_dataset(folder):
    return define(folder, '<ItemRef ItemOID="I"/>', coded(4))


@case(rf"The codelist of D0.A: .*{EXPANDS} 50,000,000 characters")
def codelist_of_every_variable(folder):
    return define(folder, '<ItemRef ItemOID="I"/>' * 5_000, coded(40), datasets=1)


# Builds


def build(folder, source, mappings=(), variables=(), formulas=None, ending=".csv", length=None):
    """Builds from the one source EX. A variable whose name starts with S is a text."""
    (folder / "sources").mkdir()
    pl.DataFrame(source).write_csv(folder / "sources/ex.csv")
    texts = [name for name in source if name[0] in "SU"]
    numbers = [name for name in source if name not in texts]
    rows = [{"step": "take", "source": "EX"}, *mappings]
    document = {
        "schema_version": 4,
        "general": {"dataset_name": "out", "dataset_label": "Out"},
        "variables": [
            {"name": name, "label": name, "must_exist": False}
            | ({"type": "Char", "length": length} if name[0] in "SU" else {"type": "Num"})
            for name in (*source, *variables, *(formulas or ()))
        ],
        "derivations": [{"variable": k, "formula": v} for k, v in (formulas or {}).items()],
        "sources": [{"name": "EX", "texts": " ".join(texts), "numbers": " ".join(numbers)}],
        "mappings": [{"table": "OUT", **each} for each in rows],
    }
    (folder / "spec.json").write_text(json.dumps(document))
    sources, output = folder / "sources", folder / f"out{ending}"
    return ["build", "--spec", folder / "spec.json", "--sources", sources, "-o", output]


EXPAND = {"step": "expand doses", "target": "A", "value": "A, B, II"}


def doses(count, **more):
    """Each record stands for 100,000 doses."""
    return {"USUBJID": [f"P{n}" for n in range(count)], "A": 0, "B": 99_999, "II": 1, **more}


@case(r"Step 2: In OUT, .* 49,000,000 records, which is more than the limit of 5,000,000")
def expanding_to_49_million_doses(folder):
    return build(folder, doses(490, **{f"C{n}": 1 for n in range(10)}), [EXPAND])


@case(r"Step 2: .* With the column S, the table would have at least .* MB of text")
def expanding_a_long_text(folder):
    return build(folder, doses(3, S=LONG), [EXPAND])


@case(r"Step 14: .* 8,192,000 records")
def appending_a_table_to_itself(folder):
    return build(folder, {"A": range(1_000)}, [{"step": "stack", "source": "OUT"}] * 30)


@case(r"Step 5: .* With the column S, the table would have at least .* MB of text")
def looking_up_a_long_text(folder):
    look_up = {"step": "look up", "source": "LONG", "per": "II", "target": "S", "value": "S"}
    long = {"table": "LONG", "step": "take", "source": "EX", "where": 'USUBJID = "P0"'}
    text = {"table": "LONG", "target": "S", "value": f'concat(USUBJID, "{LONG[:3_900]}")'}
    return build(folder, doses(10), [long, text, EXPAND, look_up], ["S"])


@case(r"Step 15: .* concat\(\) would give a text of 32,768 characters.*limit of 32,767")
def doubling_a_text_in_each_step(folder):
    return build(folder, {"S": ["ab"]}, [{"target": "S", "value": "concat(S, S)"}] * 40)


@case(r"In the formula of S\d+: On all records together, it gives .* MB of text.*limit of 256 MB")
def doubling_a_text_in_each_formula(folder):
    formulas = {f"S{n + 1}": f"concat(S{n}, S{n})" for n in range(40)}
    return build(folder, doses(1, S0="ab"), [EXPAND], formulas=formulas)


@case(r"concat\(\) would give a text of 32,768 characters")
def doubling_a_constant(folder):
    names = ", ".join(f"t{n + 1} = concat(t{n}, t{n})" for n in range(40))
    return ["calc", f'length(t40) where t0 = "ab", {names}']


@case(r"In the formula of S1: On all records together, it gives")
def choosing_a_long_text(folder):
    formulas = {"S1": f'upper(if A >= 0 then "{LONG[:3_900]}")'}
    return build(folder, doses(10), [EXPAND], formulas=formulas)


@case(r"In the formula of X: Its parts would hold at least 101,000,000 cells")
def formula_of_many_parts(folder):
    parts = ", ".join(f"A+{n}" for n in range(500))
    return build(folder, doses(10), [EXPAND], formulas={"X": f"max({parts})"})


@case(r"Step 3: .* 5,500,000 records")
def turning_columns_into_rows(folder):
    names = [f"C{n}" for n in range(100)]
    pivot = {"step": "columns to rows", "target": "SNAME, X", "value": ", ".join(names)}
    return build(folder, doses(5, **dict.fromkeys(names, 1)), [EXPAND, pivot])


@case(r"The dataset would have 1,000,000 records of 1,004 columns")
def empty_variables_on_every_record(folder):
    return build(folder, doses(10), [EXPAND], [f"V{n}" for n in range(1_000)])


@case(r"With 1,000,000 records of 4,224 bytes, .* the file would have 4,029 MB.*limit of 2,048 MB")
def padding_in_xpt(folder):
    names = [f"S{n}" for n in range(20)]
    return build(folder, doses(10), [EXPAND], names, ending=".xpt", length=200)


# Call templates, which only the site has

EIGHT_JOINS = "{{ titles" + "|map('join', title)" * 8 + "|join }}"
RENDER = """import sys
from pmxspec.writers.errors import RenderError
from pmxspec.programs import call_templates
from pmxspec.document import Edition
from templates_lib import examples
document = examples.load("standard-displays")
try:
    call_templates.render(Edition.of(document), document.displays[1], sys.argv[1])
except RenderError as error:
    print(error, file=sys.stderr)
    sys.exit(2)"""
"""A program that renders the template in its argument."""
