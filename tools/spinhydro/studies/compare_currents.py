"""The spin currents of the paper's figure 9, beside those of the Boltzmann equation."""
from __future__ import annotations

from pathlib import Path
from typing import Any

from .. import style
from ..common import Array
from ..program import Job, launch_all
from ..snapshot import Snapshot

# Each model's colour and dashes, here and in models.png.
LOOKS = {"kinetic": 0, "boltzmann": 1, "dsmc": 5, "ten_moment": 2, "spin": 3, "diffusion": 4}
MODELS = ("kinetic", "ten_moment", "spin")
EARLY, LATER, DECAYING = 0.25, 0.75, 20  # the paper's times, and one inside the fit's window
REACH = 3  # in x0, where the density is 1e-4 of the centre's


def _across(snapshot: Snapshot, field: Array) -> tuple[Array, Array]:
    """A z component at z = 0, per unit of the start's amplitude, and turned to be positive."""
    rho, values = snapshot.profile(field, "rho")
    return rho[rho < REACH], -values[rho < REACH] / snapshot.input.number("init.amplitude")


def _snapshots(folder: Path, time: float) -> dict[str, Snapshot]:
    """The paper's cloud. The corona holds few atoms, so its fields take a fine basis."""
    keys = {"model.linear": True, "trap.lambda": 0.4, "gas.beta_t": 0.05, "time.end": time,
            "output.snapshot_every": time, "kinetic.total_degree": 33, "kinetic.velocity_degree": 8}
    runs = launch_all(Job(folder / f"currents.{model}.t={time}", {"model.kind": model, **keys},
                          overwrite=True) for model in MODELS)
    return {model: run.snapshot() for model, run in zip(MODELS, runs)}


def figure(folder: Path) -> Any:
    """Runs the three models into `folder`."""
    canvas, panels = style.figure(1, 3, panel=(4.7, 4.0))
    for axes, time in zip(panels, (EARLY, LATER, DECAYING)):
        snapshots = _snapshots(folder, time)
        for model, snapshot in snapshots.items():
            field = snapshot.w if time == LATER else snapshot.j_M
            axes.plot(*_across(snapshot, field["z"]), **style.line(LOOKS[model]),
                      label=style.plain(model) + (" (the paper)" if model == "spin" else ""))
        axes.set(xlabel=r"$\rho/x_0$", xlim=(0, REACH), ylim=(0, 1.1 * axes.get_ylim()[1]),
                 ylabel=("$-w_z/A$" if time == LATER else "$-j_{M,z}/A$") + " at $z = 0$",
                 title=f"Spin {'velocity' if time == LATER else 'current'}, "
                       rf"$\omega_\perp t$ = {time:g}")
        if time == EARLY:
            paper = snapshots["spin"]
            axes.plot(*_across(paper, paper.fick_current["z"]), color="0.6", linewidth=1,
                      label="Fick's law", zorder=0)
    panels[0].legend()
    return canvas
