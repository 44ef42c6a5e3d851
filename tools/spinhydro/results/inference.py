"""What `infer` returns."""
from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Mapping, Sequence

import numpy as np

from ..common import Array, number
from ..display import Block, data_frame, measure, measures
from .result import Entries, Labels, Result, column, floats_of

_TERMS = ("beta", "beta_t", "alpha", "alpha_t")


@dataclass(frozen=True)
class Row:
    """One curve or rate of an inference. D is in ħ/m and the viscosity is η/ħn, at the centre."""

    status: str  # "ok", or why it has no value
    t_over_tf: float
    sensitive_t_over_tf: float  # the local T/T_F that the row really measures
    diffusion: float
    diffusion_error: float  # statistical
    diffusion_systematic: float  # from the errors of the lab keys
    fitted_diffusion: float  # by the law fitted to all rows, whose shape may not be the input's
    viscosity: float
    viscosity_error: float
    viscosity_systematic: float
    fitted_viscosity: float
    other_viscosity: float  # where the damping alone leaves two
    other_viscosity_error: float


@dataclass(frozen=True, eq=False)
class Law:
    """D or η/ħn against the local T/T_F: the two terms, or the smooth curve of `law="free"`."""

    t_over_tf: Array
    value: Array
    error: Array  # 1σ, statistical
    systematic: Array
    kinetic: Array  # the value of kinetic theory

    def to_frame(self) -> Any:
        return data_frame(vars(self))


@dataclass(frozen=True, repr=False, eq=False)
class Inference(Result):
    """D or the viscosity for each row, and the law over all of them."""

    model: str
    quantity: str  # "diffusion" or "viscosity"
    rows: Sequence[Row]
    law: Law
    beta: float
    beta_error: float
    beta_systematic: float
    beta_t: float
    beta_t_error: float
    beta_t_systematic: float
    alpha: float
    alpha_error: float
    alpha_systematic: float
    alpha_t: float
    alpha_t_error: float
    alpha_t_systematic: float

    @classmethod
    def _parts(cls, entries: Entries, label: Labels) -> dict[str, Any]:
        law = entries.get("law_curve", ())
        return {"model": entries["model"], "quantity": quantity_of(entries),
                "rows": [Row(row["status"], **floats_of(Row, row)) for row in entries["rows"]],
                "law": Law(*(column(law, each.name) for each in fields(Law)))}

    def to_frame(self) -> Any:
        """A row for each curve or rate, with every number that the program gives for it."""
        return data_frame([_scalars(row) for row in self["rows"]])

    def _title(self) -> str:
        what = "D at the centre, in ħ/m" if self.quantity == "diffusion" else "η/ħn at the centre"
        return f"{what}, by the model {self.model}"

    def _blocks(self) -> Sequence[Block]:
        rows, name = self["rows"], self.quantity
        extras = {title: key for title, key in (
            ("systematic", f"{name}_systematic"), ("or else", "other_viscosity"),
            ("fitted law", f"fitted_{name}"), ("kinetic theory", f"kinetic_{name}"),
            ("measures at T/T_F", "sensitive_t_over_tf"))
            if any(row.get(key) for row in rows)}
        table = [[f"{row['t_over_tf']:.4g}",
                  measure(row.get(name), row.get(f"{name}_error")) if row["status"] == "ok"
                  else row["status"], *(f"{number(row.get(key)):.3g}" for key in extras.values())]
                 for row in rows]
        terms = [(term, value + (f" ± {systematic:.2g} systematic"
                                 if (systematic := self.json.get(f"{term}_systematic")) else ""))
                 for term, value in measures(self.json, _TERMS).rows]
        return [Block(["T/T_F", name, *extras], table), Block((), terms), self._readings()]


def quantity_of(inference: Entries) -> str:
    return str(inference.get("quantity", "diffusion"))


def _scalars(entries: Entries, prefix: str = "") -> dict[str, Any]:
    """One row of a DataFrame. An inner object gives columns such as `model_error.rate_ratio`."""
    flat: dict[str, Any] = {}
    for name, value in entries.items():
        if isinstance(value, Mapping):
            flat.update(_scalars(value, f"{prefix}{name}."))
        elif not isinstance(value, list):
            flat[prefix + name] = np.nan if value is None else value
    return flat
