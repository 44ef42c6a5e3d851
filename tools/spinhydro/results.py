"""What `fit`, `infer` and `transport` return. A number that cannot be had is NaN."""
from __future__ import annotations

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence, TypeVar

import numpy as np

from .common import Array, PathLike, SpinhydroError, check_version, number, read_text
from .display import Block, Displayed, data_frame, drawn, measure, measures

Entries = Mapping[str, Any]
Labels = Callable[[int], Any]  # the user's label for a line of the data
Kind = TypeVar("Kind", bound="Result")


def column(rows: Sequence[Entries], name: str) -> Array:
    return np.array([number(row.get(name)) for row in rows])


def _floats(kind: Any, entries: Entries) -> dict[str, Any]:
    """A dataclass's float fields, from the JSON entries of the same names."""
    return {each.name: number(entries.get(each.name)) for each in fields(kind)
            if str(each.type) == "float"}


def _scalars(entries: Entries, prefix: str = "") -> dict[str, Any]:
    """One row of a DataFrame. An inner object gives columns such as `model_error.rate_ratio`."""
    flat: dict[str, Any] = {}
    for name, value in entries.items():
        if isinstance(value, Mapping):
            flat.update(_scalars(value, f"{prefix}{name}."))
        elif not isinstance(value, list):
            flat[prefix + name] = np.nan if value is None else value
    return flat


@dataclass(frozen=True, repr=False, eq=False)
class Result(Displayed):
    """`result["name"]` is any entry of the program's JSON, and `json` is all of them."""

    json: dict[str, Any]
    notes: Sequence[str]  # what the program remarked, short of a warning

    @classmethod
    def of(cls: type[Kind], entries: dict[str, Any], notes: Sequence[str] = (),
           label: Labels = int) -> Kind:
        return cls(entries, notes, **_floats(cls, entries), **cls._parts(entries, label))

    @classmethod
    def _parts(cls, entries: Entries, label: Labels) -> dict[str, Any]:
        """The fields that are not single numbers."""
        raise NotImplementedError

    def __getitem__(self, name: str) -> Any:
        return self.json[name]

    def __repr__(self) -> str:
        return str(self)

    @property
    def warnings(self) -> list[str]:
        return list(self.json.get("warnings", ()))

    def to_frame(self) -> Any:
        raise NotImplementedError

    def _readings(self) -> Block:
        """How the program read each column that it used."""
        return Block((), [(each["role"], each["read_as"]) for each in self.json.get("columns", ())])

    def plot(self, path: PathLike | None = None) -> Any:
        """The figure that `spinhydro plot` draws, as Matplotlib's. It is saved at `path`."""
        from .plots.results import FIGURES
        return drawn(lambda: FIGURES[self.json["format"]](self.json), path)

    def save(self, path: PathLike) -> None:
        """As JSON, for `load_result` and `spinhydro plot`."""
        Path(path).write_text(json.dumps(self.json, indent=1) + "\n", encoding="utf-8")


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


@dataclass(frozen=True)
class Row:
    """One curve or rate of an inference. D is in ħ/m and the viscosity is η/ħn, at the centre."""

    status: str  # "ok", or why it has no value
    t_over_tf: float
    sensitive_t_over_tf: float  # the local T/T_F that the row really measures
    diffusion: float
    diffusion_error: float  # statistical
    diffusion_systematic: float  # from the errors of the lab keys
    viscosity: float
    viscosity_error: float
    viscosity_systematic: float


@dataclass(frozen=True, eq=False)
class Law:
    """The smooth curve of `law="free"`, with its 1σ band."""

    t_over_tf: Array
    value: Array
    error: Array

    def to_frame(self) -> Any:
        return data_frame(vars(self))


@dataclass(frozen=True, repr=False, eq=False)
class Inference(Result):
    """D or the viscosity for each row, and the law over all of them."""

    model: str
    quantity: str  # "diffusion" or "viscosity"
    rows: Sequence[Row]
    law: Law | None
    beta: float
    beta_error: float
    beta_t: float
    beta_t_error: float
    alpha: float
    alpha_error: float
    alpha_t: float
    alpha_t_error: float

    @classmethod
    def _parts(cls, entries: Entries, label: Labels) -> dict[str, Any]:
        law = entries.get("law")
        return {"model": entries["model"], "quantity": quantity_of(entries),
                "rows": [Row(row["status"], **_floats(Row, row)) for row in entries["rows"]],
                "law": Law(*(column(law, each.name) for each in fields(Law))) if law else None}

    def to_frame(self) -> Any:
        """A row for each curve or rate, with every number that the program gives for it."""
        return data_frame([_scalars(row) for row in self["rows"]])

    def _title(self) -> str:
        what = "D at the centre, in ħ/m" if self.quantity == "diffusion" else "η/ħn at the centre"
        return f"{what}, by the model {self.model}"

    def _blocks(self) -> Sequence[Block]:
        rows, name = self["rows"], self.quantity
        extras = {title: key for title, key in (
            ("systematic error", f"{name}_systematic"), ("kinetic theory", f"kinetic_{name}"),
            ("measures T/T_F", "sensitive_t_over_tf")) if any(row.get(key) for row in rows)}
        table = [[f"{row['t_over_tf']:.4g}",
                  measure(row.get(name), row.get(f"{name}_error")) if row["status"] == "ok"
                  else row["status"], *(f"{number(row.get(key)):.3g}" for key in extras.values())]
                 for row in rows]
        return [Block(["T/T_F", name, *extras], table),
                measures(self.json, ("beta", "beta_t", "alpha", "alpha_t")), self._readings()]


def quantity_of(inference: Entries) -> str:
    return "viscosity" if "viscosity" in inference["rows"][0] else "diffusion"


@dataclass(frozen=True, repr=False, eq=False)
class Transport(Result):
    """The uniform gas. Each field is a number for one temperature, and an array for several."""

    t_over_tf: float | Array
    diffusion: float | Array  # in ħ/m
    viscosity: float | Array  # η/ħn
    conductivity: float | Array  # κ m/ħ k_B n

    @classmethod
    def _parts(cls, entries: Entries, label: Labels) -> dict[str, Any]:
        return {name: number(entries[name]) for name in _COEFFICIENTS}

    def to_frame(self) -> Any:
        """A row for each temperature."""
        return data_frame({name: np.atleast_1d(getattr(self, name)) for name in _COEFFICIENTS})

    def _title(self) -> str:
        return "The uniform gas, by kinetic theory"

    def _blocks(self) -> Sequence[Block]:
        columns = (np.atleast_1d(getattr(self, name)) for name in _COEFFICIENTS)
        return [Block([*_COEFFICIENTS.values()], [[*map(measure, row)] for row in zip(*columns)])]


_COEFFICIENTS = {"t_over_tf": "T/T_F", "diffusion": "D m/ħ", "viscosity": "η/ħn",
                 "conductivity": "κ m/ħ k_B n"}
_KINDS: Mapping[str, type[Fit | Inference | Transport]] = {
    "spinhydro fit": Fit, "spinhydro infer": Inference, "spinhydro transport": Transport}


def load_result(path: PathLike) -> Fit | Inference | Transport:
    """What `save` wrote, or `fit`, `infer` or `transport` with -o FILE.json."""
    try:
        entries = json.loads(read_text(Path(path)))
        kind = _KINDS[entries["format"]]
    except (ValueError, KeyError, TypeError) as error:
        raise SpinhydroError(f"{path} is neither a run's directory nor what `spinhydro fit`, "
                             "`infer` or `transport` saves with -o FILE.json") from error
    check_version(path, entries.get("format_version"))
    try:
        return kind.of(entries)
    except (ValueError, LookupError, TypeError) as error:
        raise SpinhydroError(f"{path} is damaged: {error!r}") from error
