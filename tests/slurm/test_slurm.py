"""The jobs on a real Slurm. Each interrupted run must give the bits of an unbroken one."""
import json
import os
import signal
import sys
from pathlib import Path

import pytest
from chain import Chain, configure, submit
from cluster import wait_for
from harness import ROOT, Run, spinhydro

INPUT = ROOT / "inputs/dipole.ini"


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


def test_an_inference_runs_as_a_job(slurm, tmp_path):
    (tmp_path / "rates.csv").write_text("decay_ms,error\n213.3,3.9\n")
    words = ROOT / "inputs/li6_cigar.ini", "rates.csv", "model.kind=diffusion", "infer.hold=beta"
    job = submit(slurm, tmp_path, "--ntasks=2", "infer", *words, "-o", "results/d.json")
    slurm.wait_until_ended(job)
    assert slurm.field(job, "JobState") == "COMPLETED", (tmp_path / f"slurm-{job}.out").read_text()
    ours = json.loads((tmp_path / "results/d.json").read_text())
    alone = json.loads(spinhydro("infer", *words, "--json", cwd=tmp_path).stdout)
    assert ours["rows"][0]["diffusion"] == pytest.approx(alone["rows"][0]["diffusion"], rel=1e-6)


def test_a_job_runs_under_export_none(slurm, tmp_path):
    """The ranks must get what load_modules sets, and nothing of the shell that submitted them."""
    record = tmp_path / "launch"
    record.write_text(f'#!/bin/sh\nenv > "{tmp_path}/seen.$SLURM_PROCID"\nexec "$@"\n')
    record.chmod(0o755)
    configure(tmp_path, f"launcher+=('{record}')\nload_modules() {{ export MODULE=1 "
                        "OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader; }")
    job = slurm.call(ROOT / "jobs/submit", "--parsable", "--export=NONE", "--ntasks=2", "run",
                     INPUT, "grid.cells=16 32", "-o", "out", cwd=tmp_path, env={"MINE": "1"})
    slurm.wait_until_ended(job)
    assert slurm.field(job, "JobState") == "COMPLETED", (tmp_path / f"slurm-{job}.out").read_text()
    seen = (tmp_path / "seen.1").read_text().splitlines()
    assert "MODULE=1" in seen and "OPENBLAS_NUM_THREADS=1" in seen and "MINE=1" not in seen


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
