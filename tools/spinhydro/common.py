"""The types that every module shares."""
import os
from typing import Union

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
PathLike = Union[str, "os.PathLike[str]"]


class SpinhydroError(Exception):
    """A run that cannot be launched or read. The message is meant for the user."""


def check_version(path: PathLike, version: object) -> None:
    if version != 1:
        raise SpinhydroError(f"{path} has format version {version}, and these tools read 1")
