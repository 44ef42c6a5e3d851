"""A result of `spinhydro infer`: the data with the model, the residuals, and the law."""
from __future__ import annotations

from typing import Any, Mapping

from .. import style
from ..common import SpinhydroError
from .inference_data import draw_curves, draw_rates
from .inference_law import draw_law


def inference_figure(result: Mapping[str, Any]) -> Any:
    """Its axes are the law, the data and the residuals, in that order."""
    rows = result["rows"]
    if not any(row["status"] == "ok" for row in rows):
        raise SpinhydroError("no row has a D or a viscosity, so there is nothing to draw")
    figure = style.canvas(13, 7)
    grid = figure.add_gridspec(2, 2, height_ratios=(5, 2))
    law, data = figure.add_subplot(grid[:, 1]), figure.add_subplot(grid[0, 0])
    residuals = figure.add_subplot(grid[1, 0], sharex=data)
    draw_law(law, result)
    (draw_curves if "curve" in rows[0] else draw_rates)(data, residuals, result)
    data.tick_params(labelbottom=False)
    residuals.axhline(0, color="0.35", linewidth=1, zorder=1)
    reach = max(abs(end) for end in residuals.get_ylim())
    residuals.set_ylim(-reach, reach)
    return figure
