"""Runs the commands of docs/tutorial.md, which must print what the page shows."""
import json
import re
import sys

import pytest

from harness import BUILD, ROOT
from shell import call, path_with

STEP = re.compile(r"^    \$ (.*)\n((?:    (?!\$).*\n|\n(?=    [^$]))*)", re.MULTILINE)
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """The folder, and for each command what the page shows and what was printed."""
    folder = tmp_path_factory.mktemp("tutorial")
    for name in ("inputs", "tools"):
        (folder / name).symlink_to(ROOT / name)
    steps = STEP.findall((ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"))
    return folder, [(shown, call("sh", "-c", line.replace("tools/", f"{sys.executable} tools/"),
                                 cwd=folder, env={"PATH": path_with(BUILD)}))
                    for line, shown in steps]


def test_the_page_shows_what_the_commands_print(session):
    _, steps = session
    assert len(steps) == 8
    for shown, done in steps:
        assert NUMBER.sub("#", done.stdout).split() == NUMBER.sub("#", shown).split()
        assert [*map(float, NUMBER.findall(done.stdout))] == pytest.approx(
            [*map(float, NUMBER.findall(shown))], rel=0.03)
        assert "warning" not in done.stderr


def test_the_corrected_d_is_the_truth(session):
    folder, _ = session
    for row in json.loads((folder / "scan.json").read_text())["rows"]:
        ratio = row["model_error"]["diffusion_ratio"]
        assert row["diffusion"] / ratio == pytest.approx(row["kinetic_diffusion"],
                                                         abs=2 * row["diffusion_error"] / ratio)
    for name in ("decay.png", "scan.png"):
        assert (folder / name).read_bytes().startswith(b"\x89PNG")
