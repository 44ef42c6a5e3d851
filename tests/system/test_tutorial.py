"""Runs the commands of docs/tutorial.md, which must print what the page shows."""
import json
import re

import pytest

from harness import BUILD, ROOT
from shell import call, path_with

STEP = re.compile(r"^    \$ (.*)\n((?:    (?!\$).*\n|\n(?=    [^$]))*)", re.MULTILINE)
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


@pytest.fixture(scope="module")
def transcript(tmp_path_factory):
    """The folder, and for each command what the page shows and what was printed."""
    folder = tmp_path_factory.mktemp("tutorial")
    (folder / "inputs").symlink_to(ROOT / "inputs")
    steps = STEP.findall((ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"))
    return folder, [(shown, call("sh", "-c", line, cwd=folder, env={"PATH": path_with(BUILD)}))
                    for line, shown in steps]


def test_the_page_shows_what_the_commands_print(transcript):
    _, steps = transcript
    assert len(steps) == 10
    for shown, done in steps:
        assert NUMBER.sub("#", done.stdout).split() == NUMBER.sub("#", shown).split()
        assert [*map(float, NUMBER.findall(done.stdout))] == pytest.approx(
            [*map(float, NUMBER.findall(shown))], rel=0.03, abs=0.01)
        assert "warning" not in done.stderr


def test_every_answer_is_the_truth_within_its_error(transcript):
    folder, _ = transcript
    decay, scan, mode = (json.loads((folder / f"{name}.json").read_text())
                         for name in ("decay", "scan", "mode"))
    (row,) = decay["rows"]
    assert row["diffusion"] == pytest.approx(5.80, abs=row["diffusion_error"])
    for found, name, truth in ((scan, "beta", 1.3), (scan, "beta_t", 0.1086),
                               (mode, "alpha", 0.45), (mode, "alpha_t", 0.2646)):
        assert found[name] == pytest.approx(truth, abs=2 * found[f"{name}_error"])
    for name in ("decay.png", "scan.png", "mode.png"):
        assert (folder / name).read_bytes().startswith(b"\x89PNG")
