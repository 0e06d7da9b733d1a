"""Finding the data that ship with the program, and writing files safely."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, TypeAlias

from astroorient.base.errors import InputError, Source

PathLike: TypeAlias = str | os.PathLike[str]


def shipped(folder: Literal["ephemerides", "fieldsheets"]) -> Path:
    """A data folder: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "data" / folder
    return installed if installed.is_dir() else package.parent / folder


def refuse_overwriting(output: PathLike, inputs: Iterable[PathLike]) -> None:
    """Raise if the output is one of the inputs, under whatever name."""
    target = Path(output)
    if target.exists() and any(Path(path).exists() and target.samefile(path) for path in inputs):
        raise InputError(
            "this is an input, and inputs are never overwritten. Choose another name.",
            Source(str(output)),
        )


def write_atomically(output: PathLike, content: bytes, inputs: Iterable[PathLike] = ()) -> None:
    """Write the whole file or nothing, and never over one of the inputs."""
    target = Path(output)
    refuse_overwriting(target, inputs)
    draft = target.parent / f".{target.name}.{os.getpid()}.part"
    try:
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror}). Check that its folder exists and that "
            "no other program has the file open.",
            Source(str(output)),
        ) from error
