"""Checkpoints that were cut short or had a bit flipped."""
import random
import shutil

import h5py
import pytest

from harness import Run, spinhydro
from runs import SMALL, assert_same_run, contents, read_whole, slow

KEYS = (*SMALL, "time.end=12", "output.snapshot_every=4.5", "output.checkpoint_every=5")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("unbroken"), *KEYS).directory


@pytest.fixture(scope="module")
def stopped_once(tmp_path_factory):
    """With rows and a snapshot between its two checkpoints."""
    directory = Run(tmp_path_factory.mktemp("stopped"), *KEYS, "time.end=9.7").directory
    assert read_whole(directory / "checkpoint.previous.h5")["time"] < 6
    return directory


@pytest.fixture
def stopped(stopped_once, tmp_path):
    return shutil.copytree(stopped_once, tmp_path / "run")


def flip(path, offset, bit=0):
    data = bytearray(path.read_bytes())
    data[offset] ^= 1 << bit
    path.write_bytes(data)


def flip_in(dataset):
    def damage(path):
        with h5py.File(path) as file:
            last = file[dataset].id.get_offset() + file[dataset].nbytes - 8
        flip(path, last)
    return damage


def flip_text(text):
    return lambda path: flip(path, path.read_bytes().index(text) + len(text) - 1)


def cut(size):
    return lambda path: path.write_bytes(path.read_bytes()[:size])


def edit(change):
    def damage(path):
        with h5py.File(path, "r+") as file:
            change(file)
    return damage


DAMAGE = {
    "empty": (cut(0), 1),
    "cut in the header": (cut(700), 1),
    "last byte gone": (cut(-1), 2),
    "superblock": (lambda path: flip(path, 30), 1),
    "input": (flip_text(b"beta_t = 0.2"), 2),
    "name of a dataset": (flip_text(b"q_down"), 2),
    "last bit on the last rank": (flip_in("state/q_up"), 3),
    "history": (flip_in("run/history"), 2),
    "trace": (flip_in("run/trace"), 1),
    "edited time": (edit(lambda file: file.attrs.modify("time", 9.0)), 1),
    "missing dataset": (edit(lambda file: file["state"].pop("q_down")), 1),
}
QUICK = "cut in the header", "last byte gone", "last bit on the last rank", "edited time"


@pytest.mark.parametrize("name", [name if name in QUICK else slow(name) for name in DAMAGE])
def test_damage_is_named_and_the_checkpoint_before_is_used(stopped, unbroken, name):
    damage, ranks = DAMAGE[name]
    damage(stopped / "checkpoint.h5")
    damaged = (stopped / "checkpoint.h5").read_bytes()
    run = Run(stopped, *KEYS, "--restart", ranks=ranks)
    assert f"{stopped}/checkpoint.h5 is damaged" in run.summary["warnings"][0]
    assert f"read {stopped}/checkpoint.previous.h5" in run.stderr
    assert "HDF5-DIAG" not in run.stderr
    assert (stopped / "checkpoint.damaged").read_bytes() == damaged
    assert_same_run(stopped, unbroken)


def test_a_damaged_checkpoint_never_displaces_the_good_one(stopped):
    good = (stopped / "checkpoint.previous.h5").read_bytes()
    cut(5000)(stopped / "checkpoint.h5")
    Run(stopped, *KEYS, "--restart", "time.end=7")
    assert (stopped / "checkpoint.previous.h5").read_bytes() == good


def test_with_every_checkpoint_damaged_nothing_is_touched(stopped):
    cut(5000)(stopped / "checkpoint.h5")
    flip_in("state/q_up")(stopped / "checkpoint.previous.h5")
    before = contents(stopped)
    done = spinhydro("run", "/dev/null", "-o", stopped, *KEYS, "--restart", status=1, ranks=2)
    assert "checkpoint.h5 is damaged" in done.stderr
    assert "checkpoint.previous.h5 is damaged: /state/q_up" in done.stderr
    assert contents(stopped) == before


def test_a_later_format_is_refused_and_kept(stopped):
    edit(lambda file: file.attrs.modify("format_version", 2))(stopped / "checkpoint.h5")
    before = contents(stopped)
    done = spinhydro("run", "/dev/null", "-o", stopped, *KEYS, "--restart", status=2)
    assert "format version 2" in done.stderr
    assert contents(stopped) == before


@pytest.mark.parametrize("count", [4, slow(400)])
def test_a_flip_anywhere_is_caught_or_harmless(stopped_once, tmp_path, count):
    """Half of the flips fall in HDF5's own structures, which have unused bytes among them."""
    keys, rng = (*KEYS, "time.end=9.7", "--restart"), random.Random(count)
    with h5py.File(stopped_once / "checkpoint.h5") as file:
        values_begin = min(item.id.get_offset() for item in file["state"].values())
    data = (stopped_once / "checkpoint.h5").read_bytes()
    structures = [offset for offset in range(values_begin) if any(data[offset:offset + 8])]
    for trial in range(count):
        directory = shutil.copytree(stopped_once, tmp_path / str(trial))
        (directory / "summary.json").unlink()
        offset = rng.choice(structures if trial % 2 else range(values_begin, len(data)))
        flip(directory / "checkpoint.h5", offset, rng.randrange(8))
        run = Run(directory, *keys, ranks=2 if trial % 8 == 7 else 1)
        assert "is damaged" in run.stderr or offset < values_begin, offset
        assert "infinite loop" not in run.stderr, offset
        assert_same_run(directory, stopped_once)
        shutil.rmtree(directory)
