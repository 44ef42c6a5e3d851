"""The figure of a result that a command saved with -o FILE.json."""
from __future__ import annotations

from pathlib import Path
from typing import Any

from ..common import SpinhydroError
from ..results import load_result
from .fit import fit_figure
from .inference import inference_figure
from .shots import shots_figure
from .transport import transport_figure

FIGURES = {"spinhydro fit": fit_figure, "spinhydro infer": inference_figure,
           "spinhydro shots": shots_figure, "spinhydro transport": transport_figure}


def result_figure(path: Path) -> Any:
    result = load_result(path).json
    try:
        return FIGURES[result["format"]](result)
    except (ValueError, LookupError, TypeError) as error:
        raise SpinhydroError(f"{path} is damaged: {error!r}") from error
