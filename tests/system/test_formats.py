"""Files that earlier versions wrote, kept in tests/fixtures, still open and continue."""
import shutil

import numpy as np
import pytest
from spinhydro import load_snapshot

from harness import ROOT, Run, datasets
from runs import bits, read_whole

FIXTURES = ROOT / "tests" / "fixtures"
MODELS = "spin", "ten_moment", "linear", "diffusion", "boltzmann"


@pytest.mark.parametrize("model", MODELS)
def test_a_checkpoint_of_format_1_continues(tmp_path, model):
    """It ends near a fresh run, and not on its bits: the kernels may have changed since."""
    kept = FIXTURES / "format1" / f"checkpoint.{model}.h5"
    header, input = read_whole(kept), tmp_path / "kept.ini"
    assert header["format_version"] == 1
    input.write_text(header["input"])
    directory = tmp_path / "continued"
    directory.mkdir()
    shutil.copyfile(kept, directory / "checkpoint.h5")

    run = Run(directory, "--restart", "time.max_steps=none", input=input)
    assert (run.summary["status"], run.summary["time"]) == ("finished", 6)
    assert run.summary["timing"]["steps"] == run.summary["steps"] - header["steps"] > 0
    assert run.history.tobytes().startswith(bits(kept, "run")["history"])
    fresh = Run(tmp_path / "fresh", "time.max_steps=none", input=input).history
    assert run.history["t"].tolist() == fresh["t"].tolist()
    allowed = 6 * fresh["d_z_error"] if model == "boltzmann" else 0.01 * fresh["d_z"]
    assert np.all(abs(run.history["d_z"] - fresh["d_z"]) <= allowed)


def test_a_snapshot_of_format_1_opens():
    """It was written with the checkpoint of `spin`, whose history gives its sums."""
    assert read_whole(FIXTURES / "format1" / "snapshot.h5")["format_version"] == 1
    snapshot = load_snapshot(FIXTURES / "format1" / "snapshot.h5")
    time, atoms, *_ = datasets(FIXTURES / "format1" / "checkpoint.spin.h5", "run")["history"][-1]
    assert (snapshot.time, snapshot.axes) == (time, ("z", "rho"))
    assert (snapshot.n_up * snapshot.volumes).sum() == pytest.approx(atoms, rel=1e-12)
    assert snapshot.u_up["z"].shape == (32, 12)
