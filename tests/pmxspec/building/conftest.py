import polars as pl
import pytest

from pmxspec.building import runner, simulated
from pmxspec.building.sources import Sources
from pmxspec.formulas import library
from tests.pmxspec.building import pharmaverse


@pytest.fixture
def folder_of(tmp_path):
    def write(sources, name="sources"):
        (folder := tmp_path / name).mkdir(parents=True)
        for source, columns in sources.items():
            frame = pl.DataFrame(columns, strict=False).with_columns(FILLER=0)  # No row is empty.
            frame.write_csv(folder / f"{source}.csv")
        return folder

    return write


@pytest.fixture(scope="session")
def pilot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pilot")
    for name, frame in pharmaverse.sources().items():
        frame.write_csv(folder / f"{name}.csv")
    return folder


@pytest.fixture(scope="session")
def build(run_program):
    """The dataset as pmxspec builds it, or as the generated program writes it."""

    def run(back_end, document, folder):
        document = library.pinned(document, library.builtin)
        if back_end == "polars":
            return runner.build(document, Sources.in_folders([folder])).table.frame
        done = run_program(back_end, document, folder)
        assert done.status == 0, done.said
        types = {v.name: pl.String if v.type == "Char" else pl.Float64 for v in document.variables}
        path = done.folder / f"{document.general.dataset_name.lower()}.csv"
        return pl.read_csv(path, schema=types, null_values=["", "."])

    return run


@pytest.fixture(scope="session")
def corpus(shared):
    return shared / "corpus/datasets"


@pytest.fixture
def study(tmp_path):
    """Writes the simulated study, with its second subject's values in one source replaced."""

    def write(source="dm", **values):
        simulated.write(tmp_path)
        frame = pl.read_csv(path := tmp_path / f"{source}.csv", infer_schema=False)
        second = pl.when(pl.col("USUBJID") == "PMX240-001-002")
        new = {name: second.then(pl.lit(x)).otherwise(name) for name, x in values.items()}
        frame.with_columns(**new).write_csv(path)
        return tmp_path

    return write
