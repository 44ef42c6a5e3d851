"""What `fit` returns."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np

from ..common import Array
from ..display import Block, data_frame, measures
from .result import Entries, Labels, Result


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """A fitted curve. Rates and frequencies are in the inverse of x's unit."""

    model: str
    points: int
    describes_data: bool
    rejected: Sequence[Any]  # the shots that `robust` left out: a file's lines, or else row labels
    rate: float
    rate_error: float
    decay_time: float
    decay_time_error: float
    amplitude: float
    amplitude_error: float
    offset: float
    offset_error: float
    omega: float
    omega_error: float
    phase: float
    phase_error: float
    drift: float
    drift_error: float
    rate_per_s: float  # these four where x has a unit of time
    rate_error_per_s: float
    frequency_hz: float
    frequency_error_hz: float
    reduced_chi_squared: float

    @classmethod
    def _parts(cls, entries: Entries, label: Labels) -> dict[str, Any]:
        return {**{name: entries[name] for name in ("model", "points", "describes_data")},
                "rejected": [label(line) for line in entries.get("rejected") or ()]}

    def curve(self, x: Any) -> Array:
        """The fitted model at `x`."""
        return fitted_curve(self.json, np.asarray(x, dtype=float))

    def to_frame(self) -> Any:
        """A row for each fitted point: x, y, its error if it has one, the fit and the residual."""
        data = {name: np.array(self["data"][name], dtype=float) for name in ("x", "y", "error")
                if self["data"][name]}
        curve = self.curve(data["x"])
        return data_frame({**data, "fit": curve, "residual": data["y"] - curve})

    def _title(self) -> str:
        left_out = f", {len(self.rejected)} left out" if self.rejected else ""
        return f"Fit of {self.model} to {self['y']} against {self['x']}: " \
            f"{self.points} points{left_out}"

    def _blocks(self) -> Sequence[Block]:
        parameters = [name for name in self.json if f"{name}_error" in self.json]
        return [measures(self.json, [*parameters, "rate_per_s", "frequency_hz", "rms_residual",
                                     "reduced_chi_squared"]), self._readings()]


def fitted_curve(fit: Entries, x: Array) -> Array:
    """The model of a fit's JSON, at `x`. A term that the model lacks is zero."""
    since = x - fit["origin"]
    curve: Array = fit.get("offset", 0) + fit.get("drift", 0) * since
    if fit["model"] == "exp_rise":
        curve -= fit["amplitude"] * np.expm1(-fit["rate"] * x)
        return curve
    for term in ("", "_2", "_3"):
        size, rate, omega, phase = (fit.get(name + term, 0)
                                    for name in ("amplitude", "rate", "omega", "phase"))
        curve = curve + size * np.exp(-rate * since) * np.cos(omega * since + phase)
    return curve
