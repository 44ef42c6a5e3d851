"""The fields at one time, and those that follow from them."""
from __future__ import annotations

from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from pathlib import Path
from typing import Any, Dict, Iterator

import h5py
import numpy as np

from .common import Array, PathLike, SpinhydroError, check_version
from .keys import Keys

Vector = Dict[str, Array]  # by component: "rho" and "z", or "x", "y" and "z"


@dataclass(frozen=True, repr=False)
class Snapshot:
    """A scalar field has one dimension for each of `axes`, even where that is one cell long."""

    path: Path
    time: float
    input: Keys
    axes: tuple[str, ...]  # ("z", "rho") or ("z", "y", "x")
    centres: dict[str, Array]
    faces: dict[str, Array]
    fields: dict[str, Array]  # as stored, with a vector's components last

    def __repr__(self) -> str:
        return f"Snapshot({str(self.path)!r}, time={self.time:g})"

    @property
    def swept_axes(self) -> tuple[str, ...]:
        return tuple(axis for axis in self.axes if len(self.centres[axis]) > 1)

    @cached_property
    def volumes(self) -> Array:
        """Of the cells: rings on a cylindrical grid."""
        sizes = [np.diff(np.pi * self.faces[axis] ** 2 if axis == "rho" else self.faces[axis])
                 for axis in self.axes]
        return reduce(np.multiply.outer, sizes)

    @property
    def n_up(self) -> Array:
        return self.fields["n_up"]

    @property
    def n_down(self) -> Array:
        return self.fields["n_down"]

    @property
    def u_up(self) -> Vector:
        return self._vector(self.fields["u_up"])

    @property
    def u_down(self) -> Vector:
        return self._vector(self.fields["u_down"])

    @cached_property
    def n(self) -> Array:
        return self.n_up + self.n_down

    @cached_property
    def M(self) -> Array:
        return self.n_up - self.n_down

    @cached_property
    def P(self) -> Array:
        """M / n. NaN where there is no gas, unless the model stored P itself."""
        stored = self.fields.get("polarisation")
        return self._per_particle(self.M) if stored is None else stored

    @cached_property
    def u(self) -> Vector:
        """The mass-weighted velocity."""
        return {axis: self._per_particle(self.n_up * up + self.n_down * self.u_down[axis])
                for axis, up in self.u_up.items()}

    @cached_property
    def w(self) -> Vector:
        return self._vector((self.fields["u_up"] - self.fields["u_down"]) / 2)

    @cached_property
    def j_M(self) -> Vector:
        if "spin_current" in self.fields:  # the linear models' own, which needs no density
            return self._vector(self.fields["spin_current"])
        return {axis: self.n_up * up - self.n_down * self.u_down[axis]
                for axis, up in self.u_up.items()}

    @cached_property
    def fick_current(self) -> Vector:
        """-n D ∇P: what j_M - M u tends to when collisions are frequent."""
        if self.input.get("gas.eos", "classical") != "classical":
            raise SpinhydroError(f"{self.path}: Fick's current is -n D ∇P only in a classical gas")
        with np.errstate(invalid="ignore"):  # D is infinite without collisions
            conductivity = self.input.conductivity(self.n)
            return {axis: -conductivity * self.gradient(self.P, axis) for axis in self.u_up}

    def gradient(self, field: Array, axis: str) -> Array:
        """The derivative of a scalar along one axis, to second order."""
        self._check(field, axis)
        x = self.centres[axis]
        if len(x) == 1:
            return np.zeros_like(field)
        slope: Array = np.gradient(field, x, axis=self.axes.index(axis),
                                   edge_order=2 if len(x) > 2 else 1)
        return slope

    def profile(self, field: Array, along: str, **at: float) -> tuple[Array, Array]:
        """Positions and values along one axis. The others are held `at` a position, or at 0."""
        values = self._cut(field, (along,), at)
        return self.centres[along], values

    def plane(self, field: Array, across: str, up: str, **at: float) -> tuple[Array, Array, Array]:
        """The arguments of `contour`: positions across, positions up, and values."""
        values = self._cut(field, (up, across), at)
        return self.centres[across], self.centres[up], values

    def coarsened(self, factor: int) -> Snapshot:
        """With `factor` cells merged along each axis, which calms the noise of particles.

        It keeps each spin's number and momentum, and drops every other stored field.
        """
        starts = {axis: np.arange(0, len(self.centres[axis]), factor) for axis in self.axes}

        def merged(amount: Array) -> Array:
            for index, axis in enumerate(self.axes):
                amount = np.add.reduceat(amount, starts[axis], axis=index)
            return amount

        fields = {}
        for spin in ("up", "down"):
            amount = self.fields[f"n_{spin}"] * self.volumes
            number = merged(amount)
            fields[f"n_{spin}"] = number / merged(self.volumes)
            fields[f"u_{spin}"] = merged(amount[..., None] * self.fields[f"u_{spin}"]) \
                / np.where(number > 0, number, 1)[..., None]
        faces = {axis: self.faces[axis][[*starts[axis], -1]] for axis in self.axes}
        return replace(self, faces=faces, fields=fields,
                       centres={axis: (x[1:] + x[:-1]) / 2 for axis, x in faces.items()})

    def _check(self, field: Array, *axes: str) -> None:
        for axis in axes:
            if axis not in self.axes:
                raise SpinhydroError(f"there is no axis {axis}: choose from {', '.join(self.axes)}")
        if np.shape(field) != self.n_up.shape:
            raise SpinhydroError(f"expected a scalar field of shape {self.n_up.shape}, or one "
                                 'component of a vector, as in j_M["z"]')

    def _cut(self, field: Array, kept: tuple[str, ...], at: dict[str, float]) -> Array:
        """Interpolates linearly between cell centres, and holds the outermost cell's value."""
        self._check(field, *kept)
        held = [axis for axis in self.axes if axis not in kept]
        if unknown := set(at) - set(held):
            raise SpinhydroError(f"cannot hold {', '.join(sorted(unknown))}: the other axes are "
                                 f"{', '.join(held) or 'none'}")
        cut = np.transpose(field, [self.axes.index(axis) for axis in (*held, *kept)])
        for axis in held:
            x = self.centres[axis]
            index = float(np.interp(at.get(axis, 0.0), x, np.arange(len(x))))
            below, share = int(index), index % 1
            cut = (1 - share) * cut[below] + share * cut[below + 1] if share else cut[below]
        return cut

    def _vector(self, stored: Array) -> Vector:
        return {axis: stored[..., i] for i, axis in enumerate(reversed(self.axes))}

    def _per_particle(self, density: Array) -> Array:
        ratio: Array = np.divide(density, self.n, out=np.full_like(density, np.nan),
                                 where=self.n > 0)
        return ratio


def load_snapshot(path: PathLike) -> Snapshot:
    with _opened(path) as file:
        cylindrical = _text(file.attrs["geometry"]) == "cylindrical"
        axes = ("z", "rho") if cylindrical else ("z", "y", "x")
        arrays = {name: item[()] for name, item in file.items() if isinstance(item, h5py.Dataset)}
        return Snapshot(Path(path), float(file.attrs["time"]),
                        Keys(_text(file.attrs["input"]), str(path)), axes,
                        centres={axis: arrays.pop(axis) for axis in axes},
                        faces={axis: arrays.pop(f"{axis}_faces") for axis in axes}, fields=arrays)


def snapshot_time(path: PathLike) -> float:
    with _opened(path) as file:
        return float(file.attrs["time"])


@contextmanager
def _opened(path: PathLike) -> Iterator[Any]:
    try:
        with _open(path) as file:
            if _text(file.attrs.get("format", "")) != "spinhydro snapshot":
                raise SpinhydroError(f"{path} is not a spinhydro snapshot")
            check_version(path, file.attrs["format_version"])
            yield file
    except (OSError, KeyError) as error:
        raise SpinhydroError(f"cannot read the snapshot {path}: {error}") from error


def _open(path: PathLike) -> Any:
    """Many clusters' file systems cannot lock, and a snapshot, once named, never changes."""
    try:
        return h5py.File(path, "r")
    except OSError:
        return h5py.File(path, "r", locking=False)


def _text(attribute: object) -> str:
    return attribute.decode(errors="replace") if isinstance(attribute, bytes) else str(attribute)
