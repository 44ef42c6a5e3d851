"""Collective transfers, a site's hints, and imitations of NFS, SMB and Lustre."""
import os
import shutil
import signal

import h5py
import pytest

from faulty import preload
from harness import Run, spinhydro
from runs import ENDLESS, SMALL, Job, assert_same_run, read_whole, slow

KEYS = (*SMALL, "time.end=3", "output.snapshot_every=1.5", "output.checkpoint_every=0.5")
BOX = ("grid.geometry=cartesian", "trap.kind=none", "init.kind=blob", "time.end=10")
# Open MPI has two implementations of MPI-IO, named by its version, and MPICH ignores the choice.
ROMIO = {"OMPI_MCA_io": "^ompio"}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("unbroken"), *KEYS).directory


@pytest.fixture
def folder(tmp_path):
    return tmp_path.resolve() / "run"


def imitate(folder, kind=""):
    return preload("file_systems", directory=folder, kind=kind, log=folder.with_name("log"))


def calls(folder, call):
    return [line for line in folder.with_name("log").read_text().splitlines()
            if line.startswith(call)]


@pytest.mark.parametrize("mpi_io", [slow({}, id="default"), pytest.param(ROMIO, id="romio")])
@pytest.mark.parametrize("kind", ["nfs", "lustre", "smb", "cached_names", "lost_answers"])
def test_a_run_and_its_restart_survive(folder, unbroken, kind, mpi_io):
    env = {**imitate(folder, kind), **mpi_io}
    Run(folder, *KEYS, "time.max_steps=12", ranks=2, env=env)
    assert not Run(folder, *KEYS, "--restart", ranks=2, env=env).stderr.count("damaged")
    assert_same_run(folder, unbroken)
    assert read_whole(folder / "checkpoint.previous.h5")["time"] >= 2.5
    assert not list(folder.glob(".*"))
    assert bool(calls(folder, "stale")) == (kind == "cached_names")


def test_a_mandatory_lock_keeps_a_second_job_out(folder):
    env = imitate(folder, "smb")
    with Job(folder, *ENDLESS, env=env) as first:
        first.wait_for("snapshots.xdmf")
        assert "locked by another job" in spinhydro("run", os.devnull, "-o", folder, *ENDLESS,
                                                    "--restart", env=env, status=1).stderr
        first.send(signal.SIGUSR1, first.rank_ids())
        assert first.summary()["status"] == "stopped"


@pytest.mark.parametrize("parts, mpi_io", [("2 1 1", {}), slow("2 1 1", ROMIO), slow("8 1 1", {})])
def test_a_checkpoint_cut_across_x_takes_few_reads_and_writes(folder, parts, mpi_io):
    keys = (*BOX, "grid.cells=64 64 64", f"grid.ranks={parts}", "output.snapshot_every=0",
            "time.max_steps=0")
    ranks = int(parts[0])
    Run(folder, *keys, ranks=ranks, env={**imitate(folder), **mpi_io})
    assert (folder / "checkpoint.h5").stat().st_size > 64**4
    assert 8 * ranks <= len(calls(folder, "write .partial")) <= 8 * ranks + 10
    assert 8 * ranks <= len(calls(folder, "read")) <= 60 * ranks


@pytest.fixture(scope="module")
def odd_box(tmp_path_factory):
    keys = (*BOX, "grid.cells=17 9 19", "output.snapshot_every=0.1", "time.end=0.2")
    return keys, Run(tmp_path_factory.mktemp("odd"), *keys).directory


@pytest.mark.parametrize("hints, fewest, most", [
    ("cb_nodes=1", 8, 12), ("cb_nodes=3  cb_buffer_size=500", 8 * 19 * 3, 8 * 19 * 3 + 12),
    slow("cb_nodes=99 cb_buffer_size=100", 8 * 19 * 9 * 2, 8 * 19 * 9 * 2 + 12),
    slow("striping_factor=4 striping_unit=1048576 romio_cb_write=enable", 8, 44)])
def test_hints_change_the_writes_and_not_the_file(folder, odd_box, hints, fewest, most):
    """Slabs that are whole planes, several rows, and parts of a row."""
    keys, reference = odd_box
    env = {"SPINHYDRO_IO_HINTS": hints}
    Run(folder, *keys, "grid.ranks=2 1 2", "time.max_steps=1", ranks=4, env=env)
    Run(folder, *keys, "--restart", ranks=2, env=env)
    assert_same_run(folder, reference)
    Run(folder, *keys, "--overwrite", "output.snapshot_every=0", ranks=3,
        env={**env, **imitate(folder)})
    assert fewest <= len(calls(folder, "write .partial")) <= most + 4


@pytest.mark.parametrize("hints", ["cb_nodes=0", slow("cb_nodes=2,striping_factor=4"),
                                   slow("striping_factor"), slow("cb_buffer_size=16M")])
def test_bad_hints_are_refused_before_the_first_step(folder, hints):
    said = spinhydro("run", os.devnull, "-o", folder, *ENDLESS, "output.snapshot_every=0", ranks=2,
                     status=2, env={"SPINHYDRO_IO_HINTS": hints}).stderr
    assert said.count("error: in SPINHYDRO_IO_HINTS") == 1


def test_a_checkpoint_that_was_compressed_for_the_archive_restarts(folder, unbroken):
    Run(folder, *KEYS, "time.max_steps=12")
    plain = shutil.move(folder / "checkpoint.h5", folder.with_name("plain.h5"))
    with h5py.File(plain) as source, h5py.File(folder / "checkpoint.h5", "w") as packed:
        def copy(name, item):
            if isinstance(item, h5py.Dataset):
                packed.create_dataset(name, data=item, compression="gzip").attrs.update(item.attrs)
        source.visititems(copy)
        for name, value in source.attrs.items():
            packed.attrs.create(name, value, dtype=source.attrs.get_id(name).dtype)
    assert "damaged" not in Run(folder, *KEYS, "--restart", ranks=2).stderr
    assert_same_run(folder, unbroken)
