"""The benchmark's arithmetic, on speeds that are known. Nothing here judges the machine's own."""
from pathlib import Path

import pytest
from spinhydro import SpinhydroError
from spinhydro.bench import cases, flops, report
from spinhydro.bench.timing import Peer, Rounds, Sample


def replay(*speeds):
    samples = iter(speeds)
    return lambda scratch: Sample(1e6 * next(samples))


def row(table, name):
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()]
    return next(cells[1:] for cells in rows if cells[:1] == [name])


def test_ratios_are_taken_round_by_round_and_by_core(tmp_path):
    rounds = Rounds({cases.BOX: replay(10, 20, 40), cases.TRAP: replay(1, 1, 1),
                     "96³ on two ranks": replay(20, 20, 72)}, 3, tmp_path)
    assert row(report.speeds(rounds), "96³ on two ranks")[:3] == [
        "20.0 (20.0–72.0)", "96³", "90 (50–100)"]


def test_a_baseline_runs_each_case_on_the_same_instruction_set(tmp_path):
    timed = cases.against(Path("old"), ("avx2", "portable"))
    assert timed["96³, portable, baseline"].environment == {
        "SPINHYDRO_ISA": "portable", "SPINHYDRO": str(Path("old").absolute())}
    assert timed["96³, portable"].keys == timed["96³, portable, baseline"].keys
    pair = {"96³": replay(12, 30, 26), "96³, baseline": replay(10, 20, 20)}
    assert row(report.kernels(Rounds(pair, 3, tmp_path), pair), "96³") == [
        "26.0 (12.0–30.0)", "20.0", "1.30 (1.20–1.50)"]


def test_a_cell_step_of_two_spins_counts_as_two_of_a_peer(tmp_path):
    rounds = Rounds({cases.BOX: replay(20), "other": Peer("echo speed 4e6")}, 1, tmp_path)
    assert row(report.peers(rounds, {"other": cases.BOX}), "other") == [
        "4.00 (4.00–4.00)", "10.0 (10.0–10.0)"]


@pytest.mark.parametrize("command", ["false", "true", "echo fast", "echo nan", "echo 0"])
def test_a_peer_without_a_speed_is_named(tmp_path, command):
    with pytest.raises(SpinhydroError, match=f"--peer {command} gave"):
        Peer(command)(tmp_path)


def test_a_case_advances_every_cell_for_the_steps_it_names(tmp_path):
    for case, cells in ((cases.box([8, 9, 10], 7), 720), (cases.trap(20, 40, 7), 800)):
        sample = case(tmp_path)
        assert sample.summary["steps"] == 7
        assert sample.speed * sample.summary["timing"]["total"] == pytest.approx(7 * cells)


def test_only_the_programs_own_instructions_are_counted():
    profile = "ob=/a/spinhydro\n0x10 3\ncalls=1 0x40\n0x20 900\n0x10 4\nob=/a/libm.so\n0x10 50\n"
    assert flops._executions(profile, Path("build/spinhydro")) == {0x10: 7}
