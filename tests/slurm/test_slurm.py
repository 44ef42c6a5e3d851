"""The jobs on a real Slurm. Each interrupted run must give the bits of an unbroken one."""
import json
import os
import signal
import sys
from pathlib import Path

import pytest
from cluster import wait_for
from harness import ROOT, Run, datasets

INPUT = ROOT / "inputs/dipole.ini"

# This run would take days. A test interrupts it as it likes, and only then gives it an end, so no
# test depends on the machine's speed.
ENDLESS = """[init]
amplitude = 0.3
[grid]
cells = 50 100
[time]
end = {end}
[output]
history_every = 1
snapshot_every = 20
checkpoint_every = 7
"""
# Slurm starts each link by itself. The link then waits here for the test.
GATE = """load_modules() {
  touch "link.${SLURM_RESTART_COUNT:-0}"
  while [[ -e gate.${SLURM_RESTART_COUNT:-0} ]]; do sleep 0.1; done
}"""


class Chain:
    def __init__(self, slurm, folder, *options, requeues=1):
        self.slurm, self.folder = slurm, folder
        self.input, self.output = folder / "my input.ini", folder / "it's a $run"
        self.input.write_text(ENDLESS.format(end=100000))
        self.requeues, self.gate = requeues, folder / f"gate.{requeues}"
        self.gate.touch()
        configure(folder, GATE)
        self.job = submit(slurm, folder, "--ntasks=2", *options, "run", self.input.name,
                          "-o", self.output.name)

    @property
    def log(self):
        path = self.folder / f"slurm-{self.job}.out"
        return path.read_text() if path.exists() else ""

    @property
    def time(self):
        path = self.output / "history.csv"
        rows = path.read_text().split("\n")[1:-1] if path.exists() else []
        return float(rows[-1].split(",")[0]) if rows else 0

    def wait_until(self, condition, what):
        def met():
            state = self.slurm.field(self.job, "JobState")
            assert state not in ("FAILED", "COMPLETED", "TIMEOUT"), self.log
            return condition()
        wait_for(met, what)

    def wait_until_past(self, time):
        self.wait_until(lambda: self.time > time, f"t = {time}")

    def wait_until_requeued(self, times):
        self.wait_until((self.folder / f"link.{times}").exists, "the job to start again")

    def set_end(self):
        self.input.write_text(ENDLESS.format(end=self.time + 30))

    def check_against_unbroken(self):
        self.slurm.wait_until_ended(self.job)
        assert self.slurm.field(self.job, "JobState") == "COMPLETED", self.log
        assert json.loads((self.output / "summary.json").read_text())["status"] == "finished"
        unbroken = Run(self.folder / "unbroken", input=self.input).directory
        assert (self.output / "history.csv").read_text() == (unbroken / "history.csv").read_text()
        names = sorted(path.name for path in unbroken.glob("snapshot.*.h5"))
        assert sorted(path.name for path in self.output.glob("snapshot.*.h5")) == names
        for name, group in [("checkpoint.h5", "state"), *((name, "/") for name in names)]:
            ours, theirs = (datasets(run / name, group) for run in (self.output, unbroken))
            assert ours and all(ours[key].tobytes() == theirs[key].tobytes() for key in theirs)

    def finish(self):
        self.wait_until_requeued(self.requeues)
        self.set_end()
        self.gate.unlink()
        self.check_against_unbroken()


def submit(slurm, folder, *arguments):
    return slurm.call(ROOT / "jobs/submit", "--parsable", *arguments, cwd=folder)


def configure(folder, setting):
    with open(folder / "site.sh", "a") as site:
        print(setting, file=site)


def test_the_daemons_listen_on_loopback_only(slurm):
    listening = [line.split() for table in ("tcp", "tcp6") if Path("/proc/net", table).exists()
                 for line in Path("/proc/net", table).read_text().splitlines()[1:]]
    for port in slurm.ports:
        addresses = [row[1] for row in listening if row[3] == "0A" and row[1][-4:] == f"{port:04X}"]
        assert addresses and all(address[6:9] == "7F:" for address in addresses)


@pytest.mark.parametrize("launcher", ["", "launcher=(mpirun)"], ids=["srun", "mpirun"])
def test_a_signalled_job_requeues_itself_and_gives_the_unbroken_answer(slurm, tmp_path, launcher):
    configure(tmp_path, launcher)
    chain = Chain(slurm, tmp_path, requeues=2)
    for link in 1, 2:
        chain.wait_until_past(chain.time + 10)
        slurm.call("scancel", "--batch", "--signal=USR1", chain.job)
        chain.wait_until_requeued(link)
    chain.finish()
    assert chain.log.count("stopped by signal") == 2


def test_a_job_outlives_its_time_limit(slurm, tmp_path):
    """With no early warning from Slurm, so that the run's own clock must stop it."""
    configure(tmp_path, "margin_seconds=15")
    chain = Chain(slurm, tmp_path, "--time=1", "--signal=B:USR2@0")
    chain.finish()
    assert "stopped by walltime" in chain.log


def test_a_pre_empted_job_goes_on(slurm, tmp_path):
    chain = Chain(slurm, tmp_path)
    chain.wait_until_past(10)
    slurm.call("sbatch", "--partition=urgent", "--ntasks=4", "--wrap=true", cwd=tmp_path)
    chain.finish()


def test_a_job_survives_the_loss_of_its_node(slurm, tmp_path):
    chain = Chain(slurm, tmp_path)
    chain.wait_until_past(10)
    assert slurm.is_running_anything()
    slurm.call("scontrol", "update", "NodeName=node", "State=DOWN", "Reason=test")
    wait_for(lambda: not slurm.is_running_anything(), "the node's processes to end")
    slurm.call("scontrol", "update", "NodeName=node", "State=RESUME")
    chain.finish()


def test_a_job_survives_the_death_of_a_rank(slurm, tmp_path):
    record = tmp_path / "launch"
    record.write_text(f'#!/bin/sh\necho $$ > "{tmp_path}/rank.$SLURM_PROCID"\nexec "$@"\n')
    record.chmod(0o755)
    configure(tmp_path, f"launcher+=('{record}')")
    chain = Chain(slurm, tmp_path)
    chain.wait_until_past(10)
    os.kill(int((tmp_path / "rank.1").read_text()), signal.SIGKILL)
    chain.finish()


def test_a_cancelled_job_stays_cancelled_and_the_same_command_continues_it(slurm, tmp_path):
    chain = Chain(slurm, tmp_path)
    chain.wait_until_past(10)
    slurm.call("scancel", chain.job)
    slurm.wait_until_ended(chain.job)
    assert slurm.field(chain.job, "JobState") == "CANCELLED"
    chain.set_end()
    chain.job = slurm.call("sbatch", "--parsable", "--ntasks=3", ROOT / "jobs/run.sbatch",
                           chain.input, "-o", chain.output, cwd=tmp_path)
    chain.check_against_unbroken()


def test_bad_input_fails_the_job_at_once(slurm, tmp_path):
    job = submit(slurm, tmp_path, "--ntasks=2", "run", INPUT, "gas.betta=1", "-o", "out")
    slurm.wait_until_ended(job)
    assert [slurm.field(job, name) for name in ("JobState", "ExitCode", "Restarts")] == [
        "FAILED", "2:0", "0"]
    assert "gas.betta" in (tmp_path / f"slurm-{job}.out").read_text()


def test_a_scan_runs_every_point(slurm, tmp_path):
    job = submit(slurm, tmp_path, "scan", INPUT, "--vary", "gas.beta_t=0.1,0.2",
                 "--vary", "grid.cells=16 32,20 40", "-o", "scan")
    slurm.wait_until_ended(job)
    rates = {path.parent.name: json.loads(path.read_text())["decay"]["rate"]
             for path in tmp_path.glob("scan/*/summary.json")}
    assert len(set(rates.values())) == 4
    alone = Run(tmp_path / "alone", "gas.beta_t=0.2", "grid.cells=16 32", input=INPUT)
    assert rates["gas.beta_t=0.2,grid.cells=16_32"] == alone.summary["decay"]["rate"]


@pytest.mark.parametrize("kind, grid", [("strong", "24×24×24"), ("weak", "24×48×48")])
def test_a_scaling_series_uses_the_job_s_ranks(slurm, tmp_path, kind, grid):
    configure(tmp_path, f"python='{sys.executable}'")
    job = submit(slurm, tmp_path, "--ntasks=4", kind, "--cells", 24, 24, 24, "--steps", 4,
                 "--repeats", 1, "-o", "series")
    slurm.wait_until_ended(job)
    assert slurm.field(job, "JobState") == "COMPLETED", (tmp_path / f"slurm-{job}.out").read_text()
    rows = json.loads((tmp_path / "series/scaling.json").read_text())["rows"]
    assert [row["ranks"] for row in rows] == [1, 2, 4] and rows[-1]["grid"] == grid
    assert (tmp_path / "series/scaling.png").exists()
