"""The typed results of the commands, made from the program's JSON."""
from __future__ import annotations

import json
from pathlib import Path
from typing import Mapping

from ..common import PathLike, SpinhydroError, check_version, read_text
from .fit import Fit, fitted_curve
from .inference import Inference, Law, Row, quantity_of
from .result import column
from .shots import Shots
from .transport import Transport

__all__ = ["Fit", "Inference", "Law", "Row", "Shots", "Transport", "column", "fitted_curve",
           "load_result", "quantity_of"]

_KINDS: Mapping[str, type[Fit | Inference | Shots | Transport]] = {
    "spinhydro fit": Fit, "spinhydro infer": Inference, "spinhydro shots": Shots,
    "spinhydro transport": Transport}


def load_result(path: PathLike) -> Fit | Inference | Shots | Transport:
    """What `save` wrote, or `fit`, `infer` or `transport` with -o FILE.json."""
    try:
        entries = json.loads(read_text(Path(path)))
        kind = _KINDS[entries["format"]]
    except (ValueError, KeyError, TypeError) as error:
        raise SpinhydroError(f"{path} is neither a run's directory nor what `spinhydro fit`, "
                             "`infer` or `transport` saves with -o FILE.json") from error
    check_version(path, entries.get("format_version"))
    try:
        return kind.of(entries)
    except (ValueError, LookupError, TypeError) as error:
        raise SpinhydroError(f"{path} is damaged: {error!r}") from error
