"""The types that every module shares."""
from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
PathLike = Union[str, "os.PathLike[str]"]


class SpinhydroError(Exception):
    """Work that cannot be done, or a file that cannot be read. The message is for the user."""


class InputError(SpinhydroError, ValueError):
    """A key, an option or a table that is wrong: the program's exit status 2."""


class SpinhydroWarning(UserWarning):
    """A warning of the program's. The result keeps it in `warnings`."""


def check_version(path: PathLike, version: object) -> None:
    if version != 1:
        raise SpinhydroError(f"{path} has format version {version}, and these tools read 1")


def number(value: Any) -> float:
    """A number of the program's JSON, where null stands for what cannot be had. That is NaN."""
    return np.nan if value is None else float(value)


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise SpinhydroError(f"cannot read {path}: {error.strerror}") from error


def read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise SpinhydroError(f"{path}:{error.lineno}: not JSON: {error.msg}") from error
