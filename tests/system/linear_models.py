"""What the tests of the linear models share."""
import json
import os

import pytest
from harness import Run, spinhydro

SPIN = ("model.linear=true", "model.kind=spin")
TEN_MOMENT = ("model.linear=true", "model.kind=ten_moment")
DIFFUSION = ("model.kind=diffusion",)
CLOSURES = pytest.mark.parametrize("model", [SPIN, TEN_MOMENT], ids=["spin", "ten_moment"])
MODELS = pytest.mark.parametrize("model", [SPIN, TEN_MOMENT, DIFFUSION],
                                 ids=["spin", "ten_moment", "diffusion"])
COARSE = "linear.refinement=0.5"


def run(directory, *arguments, **options):
    return Run(directory, "output.snapshot_every=0", *arguments, **options)


def modes(*arguments, **options):
    return json.loads(spinhydro("modes", os.devnull, "--json", *arguments, **options).stdout)
