"""Every file that pmxspec writes passes its own check, and holds the records that it was given."""

from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from pmxspec.building import conforming, runner
from pmxspec.building.sources import Sources
from pmxspec.checks import checking, nonmem_file
from pmxspec.data import files
from pmxspec.data.dataset import Dataset
from pmxspec.data.table import Hints
from pmxspec.document import Codelist, Document, Edition, General, Rounding, Term, Variable

TERMS = ["BLACK OR AFRICAN AMERICAN", "Asian, Japanese", "<65", "≥65", "NA", "007", "1.0", 'a "b"']
TEXTS = st.sampled_from([*TERMS, "#1", "@x", "C", "Größe", "山田", "a_b", "a;b\tc", "=1+1", "TRUE"])
SUBJECTS = st.sampled_from(["001", "01", "A 1", "A-1", "Ä-2", "NA", "S,3", "#4", "C 5", "1e3"])
CODES = st.sampled_from(["", ".", "-99", "-999"])
ABOUT_THE_DATA = {"submission-limits", "comma-in-text"}
"""Warnings of what the data holds, such as text beyond ASCII, which no format can change."""


def maybe(values):
    return st.none() | values


@st.composite
def studies(draw):
    """A specification, and records that follow it but for order, rounding and missing codes."""
    terms = draw(st.lists(st.sampled_from(TERMS), min_size=1, max_size=4, unique=True))
    flag = draw(st.sampled_from([("EXCLF", "Num", 1), ("FLAG", "Num", 20), ("C", "Char", "C")]))
    rounding, text = st.sampled_from(Rounding), {"type": "Char"}
    variables = {
        "USUBJID": text,
        "USUBJIDN": {},
        "AFRLT": {"rounding": draw(st.sampled_from(["", "0.001"])), "missing": draw(CODES)},
        "EVID": {},
        "MDV": {},
        **{name: {"missing": draw(CODES)} for name in ("AMT", "RATE", "II", "ADDL")},
        "DV": {"rounding": draw(rounding), "missing": draw(CODES)},
        "WT": {"rounding": draw(rounding), "missing": draw(CODES)},
        "GROUP": text | {"codelist": "groups"},
        "GROUPN": {"codelist": "groups", "twin": "GROUP"},
        "NOTE": text | {"missing": draw(st.sampled_from(["", "Not known", "."]))},
        "ADT": {"display_format": "DATE9.", "missing": draw(CODES)},
        "ADTM": {"display_format": "DATETIME20."},
        "ATM": {"display_format": "TIME8."},
        "UDTC": text | {"data_type": "date"},
        flag[0]: {"type": flag[1], "missing": draw(CODES) if flag[1] == "Num" else ""},
    }
    records = []
    for number, subject in enumerate(draw(st.lists(SUBJECTS, min_size=1, max_size=3, unique=True))):
        group = draw(st.sampled_from(terms))
        own = {"USUBJID": subject, "USUBJIDN": number + 1, "WT": draw(st.floats(1, 200))}
        own |= {"GROUP": group, "GROUPN": terms.index(group) + 1}
        # The first subject has a value in each column, since an empty column is a finding.
        blank = maybe if number else lambda values: values
        own |= {
            "NOTE": draw(blank(TEXTS)),
            "ADT": draw(blank(st.integers(0, 40_000))),
            "ADTM": draw(blank(st.integers(-(10**9), 3 * 10**9))),
            "ATM": draw(blank(st.integers(0, 86_399))),
            "UDTC": draw(blank(st.sampled_from(["2024", "2024-03", "2024-03-04"]))),
        }
        dose = {"AFRLT": 0, "EVID": 1, "MDV": 1, "AMT": 100, "RATE": -2, "II": 12, "ADDL": 2}
        sample = own | {"EVID": 0, "MDV": 0}
        records.append(own | dose)
        for hours in draw(st.sets(st.integers(1, 500), min_size=1, max_size=2)):
            records.append(sample | {"AFRLT": hours / 3, "DV": draw(st.floats(1e-6, 1e9))})
        late = draw(blank(st.just(999)))
        records.append(sample | {"AFRLT": late, "DV": 1, flag[0]: flag[2]})
    made = [
        Variable(id=name, name=name, label=name, predecessor=f"PC.{name}", **variables[name])
        for name in draw(st.permutations(list(variables)))
    ]
    document = Document(
        general=General(
            dataset_name="pk",
            dataset_label="PK",
            sort_keys=(draw(st.sampled_from(["USUBJID", "USUBJIDN"])), "AFRLT"),
        ),
        variables=made,
        codelists=[
            Codelist(
                id="groups",
                terms=[Term(id=f"t{n}", text=t, number=str(n)) for n, t in enumerate(terms, 1)],
            )
        ],
    )
    schema = {n: pl.String if v.get("type") == "Char" else pl.Float64 for n, v in variables.items()}
    return document, pl.DataFrame(draw(st.permutations(records)), schema)


def written(document, folder):
    """Each file that `write` and `build` make of the source, by its name."""
    source = files.read(folder / "pc.parquet", Hints.of(document))
    for suffix in conforming.SUFFIXES:
        yield f"write{suffix}", conforming.write(source, document, suffix)[0]
    table = runner.build(document, Sources.in_folders([folder])).table
    for ending in ("_nm.csv", ".csv", ".parquet"):  # The others are encoded as for write.
        yield f"build{ending}", conforming.encoded(table, document, ending, [])


@settings(max_examples=10)
@given(studies())
def test_every_file_passes_its_check_and_holds_the_records(study):
    document, records = study
    edition, exact = (
        Edition.of(document),
        ["USUBJIDN", "EVID", "AMT", "GROUP", "ADT", "ADTM", "ATM"],
    )
    with TemporaryDirectory() as name:
        records.write_parquet(Path(name, "pc.parquet"))
        for file, content in dict(written(document, Path(name))).items():
            (path := Path(name, file)).write_bytes(content)
            report = checking.check(path, edition, checking.Options(), figures=False)
            found = [
                (file, each.rule, each.message)
                for each in report.findings
                if each.severity == "error"
                or (each.severity == "warning" and each.rule not in ABOUT_THE_DATA)
            ]
            assert found == []
            assert report.excluded == records["USUBJID"].n_unique(), file
            data = Dataset(nonmem_file.read(path, document, Hints.of(document)).table, document)
            back = data.frame.select(map(data.stated, exact))
            assert back.sort(exact).rows() == records.select(exact).sort(exact).rows(), file
