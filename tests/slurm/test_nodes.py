"""Runs across several hosts, over TCP. Each must give the bits of one rank."""
import re
import shlex
import tempfile
from pathlib import Path

import network
import pytest
from chain import Chain, configure
from cluster import wait_for
from faulty import preload
from harness import PROGRAM, Run
from runs import assert_same_run, read_whole

TWO_NODES = "--nodes=2", "--ntasks-per-node=1"
SRUN = "srun", "--kill-on-bad-exit", "--mpi=pmix"
SHORT = "time.end=0.6", "output.history_every=0.2", "output.snapshot_every=0.3"
CUBE = "grid.geometry=cartesian", "grid.cells=18 19 36", "init.amplitude=0.3", *SHORT


@pytest.fixture(scope="module")
def running_cluster():
    if not network.possible():
        pytest.skip("making hosts takes root, and namespaces")
    with tempfile.TemporaryDirectory(prefix="slurm-") as home:
        with network.Network(Path(home)).running() as cluster:
            yield cluster


@pytest.fixture(autouse=True)
def all_nodes_up(running_cluster):
    running_cluster.revive()


def nodes_of(chain):
    listed = chain.slurm.field(chain.job, "NodeList")
    return chain.slurm.call("scontrol", "show", "hostnames", listed).split()


def complaint(slurm, *words):
    """What a step that must fail says."""
    return slurm.call("sh", "-c", '! "$@" 2>&1', "sh", *SRUN, *words)


def test_the_hosts_are_apart_and_have_no_route_out(slurm):
    assert sorted(slurm.call("srun", "--nodes=4", "hostname").split()) == list(network.HOSTS[1:])
    for host in slurm.hosts.values():
        assert [line.split()[0] for line in host.ip("route").splitlines()] == [
            f"{network.SUBNET}.0/24"]


@pytest.mark.parametrize("keys", [
    (*CUBE, "grid.ranks=2 2 2"), (*CUBE, "model.kind=ten_moment", "grid.ranks=2 2 2"),
    ("model.kind=boltzmann", "gas.beta_t=0.5", "boltzmann.walkers=512",
     "boltzmann.precision=0.02"),
    ("model.kind=dsmc", "dsmc.particles=20000", "init.kind=shifted", *SHORT)],
    ids=["spin", "ten_moment", "boltzmann", "dsmc"])
def test_eight_ranks_on_four_nodes_give_the_bits_of_one(slurm, tmp_path, keys):
    before = [host.bytes_sent() for host in slurm.hosts.values()]
    slurm.call(*SRUN, "--nodes=4", "--ntasks=8", PROGRAM, "run", "/dev/null", *keys, "-o", "many",
               cwd=tmp_path)
    sent = [host.bytes_sent() - earlier for host, earlier in zip(slurm.hosts.values(), before)]
    assert min(sent[1:]) > (tmp_path / "many/checkpoint.h5").stat().st_size / 16
    one = Run(tmp_path / "one", *(key for key in keys if "grid.ranks" not in key))
    assert_same_run(tmp_path / "many", one.directory)


def test_the_implicit_solver_on_two_nodes_agrees_with_one_rank(slurm, tmp_path):
    keys = "model.linear=true", "grid.cells=16 32", "time.end=4"
    slurm.call(*SRUN, *TWO_NODES, PROGRAM, "run", "/dev/null", *keys, "-o", "many", cwd=tmp_path)
    one = Run(tmp_path / "one", *keys).history["d_z"]
    assert Run(tmp_path / "many", *keys, "--restart").history["d_z"] == pytest.approx(one, rel=1e-6)


@pytest.mark.parametrize("launcher", ["", "launcher=(mpirun)"], ids=["srun", "mpirun"])
def test_a_job_is_requeued_onto_other_nodes(slurm, tmp_path, launcher):
    configure(tmp_path, launcher)
    chain = Chain(slurm, tmp_path, *TWO_NODES)
    chain.wait_until_past(10)
    first = nodes_of(chain)
    slurm.call("scontrol", "update", f"NodeName={','.join(first)}", "State=DRAIN", "Reason=test")
    slurm.call("scancel", "--batch", "--signal=USR1", chain.job)
    chain.finish()
    assert len({*first, *nodes_of(chain)}) == 4 and "stopped by signal" in chain.log


@pytest.mark.parametrize("rank", [0, 1])
def test_a_node_dies_in_the_middle_of_a_checkpoint(slurm, tmp_path, rank):
    """Its rank stalls halfway through a write. Rank 0's node also holds the lock and the script."""
    log, output = tmp_path / "calls", tmp_path.resolve() / Chain.OUTPUT
    fault = preload("faults", directory=output, rank=rank, kind="stall", log=log,
                    after="checkpoint.previous.h5", at=5)
    words = " ".join(f"{name}={shlex.quote(value)}" for name, value in fault.items())
    configure(tmp_path, f"((${{SLURM_RESTART_COUNT:-0}})) || launcher+=(env {words})")
    chain = Chain(slurm, tmp_path, *TWO_NODES, keys=["output.snapshot_every=0"])
    wait_for(lambda: log.exists() and "stalled" in log.read_text(), "the write to stall")
    assert log.read_text().splitlines()[-2] == "write .partial"
    saved, victim = read_whole(output / "checkpoint.h5"), nodes_of(chain)[rank]
    slurm.kill(victim)
    chain.finish()
    assert victim not in nodes_of(chain) and "damaged" not in chain.log
    assert re.search(rf"read .*/checkpoint.h5, at t = \S+ step {saved['steps']}\n", chain.log)


def test_a_second_job_on_another_node_is_kept_out(slurm, tmp_path):
    """Without the kernel's locks, so that only the owner's pulse can tell."""
    chain = Chain(slurm, tmp_path, *TWO_NODES)
    chain.wait_until_past(1)
    fault = [f"{name}={value}" for name, value in preload("faults", kind="no_locks").items()]
    said = complaint(slurm, f"--exclude={','.join(nodes_of(chain))}", "env", *fault, PROGRAM, "run",
                     chain.input, "-o", chain.output, "--restart")
    assert re.search(f"locked by another job, process .* on {nodes_of(chain)[0]}", said)


def test_a_folder_that_the_nodes_do_not_share_is_named(slurm):
    said = complaint(slurm, *TWO_NODES, PROGRAM, "run", "/dev/null", "grid.cells=16 32",
                     "-o", slurm.home / "local/run")
    assert said.count("choose a directory that all nodes share") == 1, said
