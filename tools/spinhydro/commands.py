"""The program's commands as functions. They only carry data there and back: the physics is in C.

Any key of `spinhydro params` is a keyword of `run`, `infer`, `shots` and `transport`, as in
`atoms=2e5`, `model="kinetic"` or `lab_beta=1.3`: see keywords.full_keys.
"""
from __future__ import annotations

import atexit
import hashlib
import json
import os
import re
import shutil
import tempfile
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Tuple

import numpy as np

from .common import InputError, PathLike, SpinhydroError, SpinhydroWarning, read_json
from .keywords import as_typed, as_words, full_keys, units_of
from .loading import Run, load
from .process import Finished, execute
from .results import Fit, Inference, Transport
from .tables import Table, is_path, is_table

Window = Tuple[Optional[float], Optional[float]]

# Keywords of `infer` that are columns, in an order that puts each error after its value.
_MEASURED = ("decay_ms", "rate_per_s", "damping_per_s", "error", "frequency_hz",
             "frequency_hz_error")
_ERROR = re.compile(r"^spinhydro: error: (.*(?:\n  .*)*)", re.MULTILINE)
_NOTE = re.compile(r"^note: (.*)", re.MULTILINE)


def run(input: PathLike | None = None, output: PathLike | None = None, *, ranks: int = 1,
        overwrite: bool = False, restart: bool = False, walltime: str | None = None,
        **keys: Any) -> Run:
    """Runs a simulation from an input file, keywords, or both.

    It writes into the directory `output`, or else into one that lasts as long as Python does.
    After Ctrl-C, `restart=True` with the same `output` goes on from where it stopped.

        run(model="kinetic", atoms=2e5, radial_hz=500, axial_hz=22.5, temperature_nk=750)
    """
    directory = Path(tempfile.mkdtemp(prefix="run-", dir=_session()) if output is None else output)
    with _Call("run", ranks) as call:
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
    if window is not None and not isinstance(window, str):
        options["window"] = ":".join("" if end is None else as_typed(end) for end in window)
    with _Call("fit") as call:
        call.add_data([data], {"x": x, "y": y, "error": error})
        call.add_options(**{"window": window, **options}, model=model, robust=robust)
        return Fit.of(call.answer(saved=True), call.notes, call.row)


def infer(input: Any = None, data: Any = None, *, x: Any = None, y: Any = None, error: Any = None,
          ranks: int = 1, **keys: Any) -> Inference:
    """Finds D, or with a collective mode as the start the viscosity, from curves or from rates.

    The experiment is described by the file `input`, by keywords, or by both. `data`, `x`, `y` and
    `error` are as for `fit`, and `data` may be a list of tables. An array for a lab key, or for
    `decay_ms`, `rate_per_s`, `damping_per_s` or `frequency_hz`, is a column. The options of
    `spinhydro infer` are keywords too, such as `compare=True`.

        infer("cloud.ini", shots, x="hold_ms", y="separation_um")
        infer("cloud.ini", t_over_tf=[1, 2, 3], decay_ms=[520, 290, 210], error=[15, 9, 6])
    """
    if data is None and not (is_path(input) and os.fspath(input).lower().endswith(".ini")):
        input, data = None, input
    with _Call("infer", ranks) as call:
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


def transport(**keys: Any) -> Transport:
    """D, η and κ of the uniform gas by kinetic theory. `t_over_tf` may be an array.

        transport(eos="fermi", t_over_tf=numpy.geomspace(0.1, 3, 20))
    """
    with _Call("transport") as call:
        options = call.take_options(keys)
        call.words += as_words(full_keys(keys, "gas"))
        call.add_options(**options)
        return Transport.of(call.answer(), call.notes, call.row)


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


@lru_cache(maxsize=None)
def _options_of(command: str) -> frozenset[str]:
    listed = re.findall(r"^  (?:-\w, )?--([a-z-]+)", execute([command, "--help"]).stdout, re.M)
    return frozenset(name.replace("-", "_") for name in listed) - {"json", "help", "version"}


class _Call:
    """One command line, with the files that stand for the data in memory."""

    def __init__(self, command: str, ranks: int = 1) -> None:
        self.command, self.ranks = command, ranks
        self.words: list[str] = []
        self.notes: list[str] = []
        self._folder = Path(tempfile.mkdtemp(prefix="spinhydro-"))
        self._tables: dict[Path, Table] = {}

    def __enter__(self) -> _Call:
        return self

    def __exit__(self, *exception: object) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def take_options(self, keywords: dict[str, Any]) -> dict[str, Any]:
        """Removes and returns the keywords that are options of the command, and not keys."""
        return {name: keywords.pop(name) for name in list(keywords)
                if name in _options_of(self.command)}

    def add_options(self, **options: Any) -> None:
        for name, value in options.items():
            flag = "--" + name.replace("_", "-")
            if isinstance(value, (bool, np.bool_)):
                self.words += [flag] if value else []
            elif value is not None:
                self.words.append(f"{flag}={as_typed(value)}")

    def add_input(self, input: PathLike | None, keys: Mapping[str, Any],
                  tables_in: Path | None = None) -> None:
        """A table for a key, such as `eos`, is kept in `tables_in`, since a restart reads it."""
        tables = {key: self._keep(key, value, tables_in or self._folder)
                  for key, value in keys.items() if is_table(value)}
        self.words += [_operand(input or os.devnull), *as_words({**keys, **tables})]

    def add_data(self, sources: Sequence[Any], chosen: Mapping[str, Any],
                 columns: Mapping[str, Any] = {}) -> None:
        """`chosen` holds x, y and error. `columns` are added to each table."""
        chosen = {name: column for name, column in chosen.items() if column is not None}
        for source in sources:
            if is_path(source):
                names = _columns_of_file(source, chosen, columns)
                self.words.append(_operand(source))
                continue
            table = Table.of(source)
            table.columns.update(columns)
            names = {name: table.select(column, name) for name, column in chosen.items()}
            path = self._folder / ("data" if len(sources) == 1 else f"data[{len(self._tables)}]")
            self._tables[table.write(path)] = table
            self.words.append(str(path))
        self.add_options(**names)

    def row(self, line: int) -> Any:
        """The user's label for a line of the data: of a file, the line itself."""
        return next(iter(self._tables.values())).row(line) if len(self._tables) == 1 else line

    def answer(self, saved: bool = False) -> dict[str, Any]:
        """The command's JSON: with `saved` the file of -o, which holds the data to draw too."""
        result = self._folder / "result.json"
        saving = ["-o", str(result)] if saved else []
        done = execute([self.command, "--json", *self.words, *saving], self.ranks, progress=True)
        if done.status != 0:
            raise (InputError if done.status == 2 else SpinhydroError)(self._reword(_failure(done)))
        answer: dict[str, Any] = read_json(result) if saved else json.loads(done.stdout)
        answer["warnings"] = [self._reword(each) for each in answer.get("warnings", ())]
        self.notes = [self._reword(each) for each in _NOTE.findall(done.stderr)]
        for message in answer["warnings"]:
            warnings.warn(message, SpinhydroWarning, stacklevel=3)
        return answer

    def _reword(self, message: str) -> str:
        for path, table in self._tables.items():
            if str(path) in message or len(self._tables) == 1:
                message = table.reword(message, path, path.name)
        return message

    def _keep(self, key: str, source: Any, folder: Path) -> Path:
        """Named by its content, so that it never replaces the table of an earlier run."""
        written = Table.of(source).write(self._folder / key).read_bytes()
        folder.mkdir(parents=True, exist_ok=True)
        path = folder.absolute() / f"{key}.{hashlib.sha256(written).hexdigest()[:8]}.csv"
        path.write_bytes(written)
        return path


def _operand(path: PathLike) -> str:
    """A path that the program cannot take for an option."""
    text = os.path.expanduser(path)
    return os.path.join(os.curdir, text) if text.startswith("-") else text


def _columns_of_file(path: PathLike, chosen: Mapping[str, Any],
                     columns: Mapping[str, Any]) -> dict[str, Any]:
    """Python counts columns from 0, and the program from 1."""
    arrays = [*columns, *(name for name, column in chosen.items()
                          if not isinstance(column, (str, int, np.integer)))]
    if arrays:
        raise InputError(f"{arrays[0]} is an array, but the data are the file {path}: name one of "
                         "its columns, or read it into a DataFrame")
    return {name: column if isinstance(column, str) else column + 1
            for name, column in chosen.items()}


def _failure(done: Finished) -> str:
    found = _ERROR.search(done.stderr)
    return found[1] if found else f"spinhydro ended with status {done.status}:\n{done.stderr}"
