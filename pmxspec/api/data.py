"""The argument `data`: a file, a data frame, or a dataset that was just built."""

from pathlib import Path
from typing import Protocol

from pmxspec.api import arguments
from pmxspec.data.files import Input, data_frame


class DataFrame(Protocol):
    """A data frame of polars or pandas. Naming them would import pandas."""

    @property
    def columns(self) -> object: ...


class HoldsData(Protocol):
    """A result with a data frame in it, as that of `build`."""

    @property
    def data(self) -> DataFrame: ...


Data = arguments.PathLike | DataFrame | HoldsData


def opened(given: object, argument: str = "data") -> Input:
    """Returns the path or the frame, from which `files.read` makes a table."""
    if arguments.is_path(given):
        return arguments.path(given, argument)
    if found := data_frame.wrapped(given) or data_frame.wrapped(getattr(given, "data", None)):
        return found
    raise arguments.wrong_type(argument, "a path, or a data frame of polars or pandas", given)


def dataset_name(data: Input) -> str:
    """The dataset that a file is named after. A frame has no name."""
    return data.name.partition(".")[0] if isinstance(data, Path) else ""


def paths(*inputs: object) -> tuple[Path, ...]:
    """Those of the inputs that are files, and so must not be saved over."""
    return tuple(each.absolute() for each in inputs if isinstance(each, Path))
