"""The figure of a file that `spinhydro fit -o` or `spinhydro infer -o` saved."""
from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..common import SpinhydroError, check_version
from .fit import fit_figure
from .inference import inference_figure

FIGURES = {"spinhydro fit": fit_figure, "spinhydro infer": inference_figure}


def result_figure(path: Path) -> Any:
    try:
        result = json.loads(path.read_bytes())
        draw = FIGURES[result["format"]]
    except OSError as error:
        raise SpinhydroError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, KeyError, TypeError) as error:
        raise SpinhydroError(f"{path} is neither a run's directory nor what `spinhydro fit` or "
                             "`spinhydro infer` saves with -o FILE.json") from error
    check_version(path, result.get("format_version"))
    try:
        return draw(result)
    except (ValueError, LookupError, TypeError) as error:
        raise SpinhydroError(f"{path} is damaged: {error!r}") from error
