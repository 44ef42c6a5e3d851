"""What `transport` returns."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np

from ..common import Array, number
from ..display import Block, data_frame, measure
from .result import Entries, Labels, Result, column

_COEFFICIENTS = {"t_over_tf": "T/T_F", "inverse_kfa": "1/k_F a", "diffusion": "D m/ħ",
                 "viscosity": "η/ħn", "conductivity": "κ m/ħ k_B n"}


@dataclass(frozen=True, repr=False, eq=False)
class Transport(Result):
    """The uniform gas. Each field is a number for one state, and an array for several."""

    t_over_tf: float | Array
    inverse_kfa: float | Array
    diffusion: float | Array  # in ħ/m
    viscosity: float | Array  # η/ħn
    conductivity: float | Array  # κ m/ħ k_B n

    @classmethod
    def _parts(cls, entries: Entries, label: Labels) -> dict[str, Any]:
        points = entries.get("points")
        return {name: column(points, name) if points else number(entries[name])
                for name in _COEFFICIENTS}

    def to_frame(self) -> Any:
        """A row for each state."""
        return data_frame({name: np.atleast_1d(getattr(self, name)) for name in _COEFFICIENTS})

    def _title(self) -> str:
        return "The uniform gas, by kinetic theory"

    def _blocks(self) -> Sequence[Block]:
        columns = (np.atleast_1d(getattr(self, name)) for name in _COEFFICIENTS)
        return [Block([*_COEFFICIENTS.values()], [[*map(measure, row)] for row in zip(*columns)])]
