"""Cubes of ranks, where a rank has neighbours on several axes, and one of 27 has no wall at all."""
import sys

import numpy as np
import pytest
from harness import PROGRAM, Run

CUBE = ("grid.geometry=cartesian", "grid.cells=25 26 27", "time.end=0.6",
        "output.history_every=0.2", "output.snapshot_every=0.6")
CASES = {
    "trap": (*CUBE, "init.kind=shifted", "init.z0=1"),
    "ring": (*CUBE, "trap.kind=none", "init.kind=blob", "init.amplitude=0.9", "gas.beta=1",
             "grid.extent=2", "grid.boundary=periodic"),
    "ten_moment": (*CUBE, "model.kind=ten_moment", "init.amplitude=0.3"),
    "cylinder": ("grid.cells=27 144", "init.amplitude=0.3", "time.end=0.6",
                 "output.snapshot_every=0.6"),
}
SLOW = pytest.mark.slow


@pytest.mark.parametrize("case, parts", [
    ("ring", "2 2 2"), ("trap", "3 3 3"),
    pytest.param("trap", "2 2 2", marks=SLOW), pytest.param("ring", "3 3 3", marks=SLOW),
    pytest.param("ten_moment", "2 2 2", marks=SLOW),
    pytest.param("ten_moment", "3 3 3", marks=SLOW),
    pytest.param("cylinder", "2 4", marks=SLOW), pytest.param("cylinder", "3 9", marks=SLOW)])
def test_8_and_27_ranks_give_the_bits_of_one(tmp_path, case, parts):
    ranks = int(np.prod([int(part) for part in parts.split()]))
    one = Run(tmp_path / "one", *CASES[case])
    many = Run(tmp_path / "many", *CASES[case], f"grid.ranks={parts}", ranks=ranks)
    assert many.summary["ranks"] == ranks and many.summary["steps"] > 2
    assert not np.array_equal(one.snapshot(0)["n_up"], one.snapshot()["n_up"])
    assert many.history.tobytes() == one.history.tobytes()
    for theirs, ours in (many.state, one.state), (many.snapshot(), one.snapshot()):
        assert theirs.keys() == ours.keys() and ours
        assert [name for name in ours if theirs[name].tobytes() != ours[name].tobytes()] == []


PEAK = """import os, resource, subprocess, sys
status = subprocess.call(sys.argv[1:], close_fds=False)
with open(os.environ["PEAKS"], "a") as file:
    print(1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=file)
sys.exit(status)
"""


@SLOW
def test_no_rank_holds_even_one_whole_field(tmp_path):
    """Through a start, a snapshot, a checkpoint and a restart, on 8 ranks."""
    side = 192
    wrapper = tmp_path / "peak"
    wrapper.write_text(f"#!{sys.executable}\n" + PEAK.replace(
        "sys.argv[1:]", f"[{str(PROGRAM)!r}, *sys.argv[1:]]"))
    wrapper.chmod(0o755)

    def peaks(side):
        log = tmp_path / f"{side}.txt"
        for steps in 1, 2:
            Run(tmp_path / str(side), "--restart", "trap.kind=none", "init.kind=blob",
                "grid.geometry=cartesian", f"grid.cells={side} {side} {side}", "time.end=10",
                f"time.max_steps={steps}", "output.snapshot_every=5", ranks=8, program=wrapper,
                env={"PEAKS": str(log)})
        return np.loadtxt(log).reshape(2, 8)

    empty, full = peaks(16), peaks(side)
    assert np.all(np.ptp(full, axis=1) < 8 * side**3), "one rank holds more than the others"
    assert full.max() - empty.min() < 200 * side**3 / 8, "every rank holds more than its share"
