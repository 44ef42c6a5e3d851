"""The program's commands as functions. They only carry data there and back: the physics is in C.

Any key of `spinhydro params` is a keyword of `run`, `infer`, `shots` and `transport`, as in
`atoms=2e5`, `model="kinetic"` or `lab_beta=1.3`: see keywords.full_keys.
"""
from __future__ import annotations

import atexit
import os
import shutil
import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Tuple

import numpy as np

from .call import Call
from .common import InputError, PathLike
from .keywords import as_typed, as_words, full_keys, units_of
from .loading import Run, load
from .results import Fit, Inference, Shots, Transport
from .tables import is_path, is_table

Window = Tuple[Optional[float], Optional[float]]

# Keywords of `infer` that are columns, in an order that puts each error after its value.
_MEASURED = ("decay_ms", "rate_per_s", "damping_per_s", "error", "frequency_hz",
             "frequency_hz_error")


def run(input: PathLike | None = None, output: PathLike | None = None, *, ranks: int = 1,
        overwrite: bool = False, restart: bool = False, walltime: str | None = None,
        **keys: Any) -> Run:
    """Runs a simulation from an input file, keywords, or both.

    It writes into the directory `output`, or else into one that lasts as long as Python does.
    After Ctrl-C, `restart=True` with the same `output` goes on from where it stopped.

        run(model="kinetic", atoms=2e5, radial_hz=500, axial_hz=22.5, temperature_nk=750)
    """
    directory = Path(tempfile.mkdtemp(dir=_session()), "run") if output is None else \
        Path(output).expanduser()
    with Call("run", ranks) as call:
        call.add_input(input, full_keys(keys, units_of(input)), tables_in=directory)
        call.add_options(output=directory.absolute(), overwrite=overwrite, restart=restart,
                         walltime=walltime)
        call.answer()
    return load(directory)


def fit(data: Any = None, y: Any = None, *, x: Any = None, error: Any = None,
        model: str | None = None, window: Window | None = None, robust: bool = False,
        **options: Any) -> Fit:
    """Fits a decay or a damped oscillation, with no starting values.

    `data` is a file, a DataFrame, a Series, a dictionary or an array of rows. `x`, `y` and `error`
    are its columns, by name or by position from 0, or are arrays themselves. `model` is "exp",
    "exp_offset", "damped", "damped_drift" or "two_modes". `robust` leaves out failed shots. Other
    options of `spinhydro fit` are keywords too.

        fit(shots, x="hold_ms", y="separation_um", window=(50, 350))
        fit(times, widths, model="damped")
    """
    if x is None and y is not None and not is_path(data) and np.ndim(data) == 1 \
            and not is_table(data):
        data, x = None, data
    with Call("fit") as call:
        call.add_data([data], {"x": x, "y": y, "error": error})
        call.add_options(**options, window=_interval(window), model=model, robust=robust)
        return Fit.of(call.answer(saved=True), call.notes, call.row)


def infer(input: Any = None, data: Any = None, *, x: Any = None, y: Any = None, error: Any = None,
          ranks: int = 1, **keys: Any) -> Inference:
    """Finds D, or with a collective mode as the start the viscosity, from curves or from rates.

    The experiment is described by the file `input`, by keywords, or by both. `data`, `x`, `y` and
    `error` are as for `fit`, and `data` may be a list of tables. `y` may be the two spins' columns.
    An array for a lab key, or for `decay_ms`, `rate_per_s`, `damping_per_s` or `frequency_hz`, is a
    column. The options of `spinhydro infer` are keywords too, such as `free_offset=True`.

        infer("cloud.ini", shots, x="hold_ms", y="separation_um")
        infer("cloud.ini", t_over_tf=[1, 2, 3], decay_ms=[520, 290, 210], error=[15, 9, 6])
    """
    if data is None and not (is_path(input) and os.fspath(input).lower().endswith(".ini")):
        input, data = None, input
    with Call("infer", ranks) as call:
        options = call.take_options(keys)
        if x is None and y is None and error is not None and not isinstance(error, str):
            keys["error"], error = error, None
        measured = {name: keys.pop(name) for name in _MEASURED if name in keys}
        settings = full_keys(keys, "lab")
        columns = {key[len("lab."):]: settings.pop(key) for key in list(settings)
                   if _varies_by_row(key, settings[key])}
        columns.update(measured)
        call.add_input(input, settings)
        call.add_data(_tables_in(data), {"x": x, "y": y, "error": error}, columns)
        call.add_options(**options)
        return Inference.of(call.answer(saved=True), call.notes, call.row)


def shots(input: PathLike | None = None, **keys: Any) -> Shots:
    """Synthetic shots of a cloud, to see with `infer` what precision to expect.

    An array for one lab key gives a curve for each value. The options of `spinhydro shots` are
    keywords too, such as `noise`, `repeats` and `seed`.

        shots("cloud.ini", t_over_tf=[1, 2, 4], noise=0.5)
    """
    with Call("shots") as call:
        options = call.take_options(keys)
        settings = full_keys(keys, "lab")
        scanned = [key for key in settings if _varies_by_row(key, settings[key])]
        if len(scanned) + ("scan" in options) > 1:
            raise InputError("only one key can be scanned")
        for key in scanned:
            options["scan"] = f"{key}={','.join(map(as_typed, settings.pop(key)))}"
        call.add_input(input, settings)
        call.add_options(**options)
        return Shots.of(call.answer(), call.notes)


def transport(**keys: Any) -> Transport:
    """D, η and κ of the uniform gas, by kinetic theory.

    `t_over_tf` and `inverse_kfa` may be arrays. `range=(low, high)` is quicker for a whole curve.

        transport(eos="fermi", t_over_tf=[0.2, 0.5, 1])
    """
    with Call("transport") as call:
        options = call.take_options(keys)
        settings = full_keys(keys, "gas")
        arrays = {key: settings.pop(key) for key in list(settings)
                  if not is_table(settings[key]) and np.ndim(settings[key]) == 1}
        call.add_keys(settings)
        call.add_options(**{**options, "range": _interval(options.get("range"))})
        if options.get("range") is not None or options.get("points") is not None:
            if arrays:
                raise InputError("give either arrays, or range and points")
            answer = call.answer()
            return Transport.of({**answer, "points": answer["rows"]}, call.notes)
        states = _each_state(arrays)
        points = call.answers(states)
        around = f"--range={_around([each['t_over_tf'] for each in points])}"
        curves, = call.answers([[*states[0], around]], warn=False)  # for the figure
        return Transport.of({**points[0], "rows": curves["rows"], "warnings": call.warnings,
                             **({"points": points} if arrays else {})}, call.notes)


def _around(t_over_tf: Sequence[float]) -> str:
    """Within the limits of `transport --range`."""
    return f"{max(min(t_over_tf) / 2, 1e-3)}:{min(2 * max(t_over_tf), 1e6)}"


def _each_state(arrays: Mapping[str, Any]) -> list[list[str]]:
    """The keys of the arrays' first elements, of their second, and so on."""
    lengths = {len(values) for values in arrays.values()}
    if len(lengths) > 1 or 0 in lengths:
        raise InputError(f"{' and '.join(arrays)} must have one length, which is not 0")
    return [as_words(dict(zip(arrays, state))) for state in zip(*arrays.values())] or [[]]


def _interval(ends: Any) -> Any:
    """LOW:HIGH, where None leaves an end open."""
    if ends is None or isinstance(ends, str):
        return ends
    return ":".join("" if end is None else as_typed(end) for end in ends)


def _varies_by_row(key: str, value: Any) -> bool:
    return key.startswith("lab.") and key != "lab.window_ms" and np.ndim(value) == 1


def _tables_in(data: Any) -> Sequence[Any]:
    several = isinstance(data, (list, tuple)) and all(
        is_path(each) or is_table(each) for each in data)
    return list(data) if several and data else [data]


@lru_cache(maxsize=None)
def _session() -> str:
    folder = tempfile.mkdtemp(prefix="spinhydro-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
