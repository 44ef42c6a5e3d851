"""One call of the program, from Python's values to its words and back."""
from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import tempfile
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

from .common import InputError, PathLike, SpinhydroError, SpinhydroWarning, read_json
from .keywords import as_typed, as_words
from .process import Finished, available_cores, execute, side_by_side
from .tables import Table, is_path, is_table

_ERROR = re.compile(r"^spinhydro: error: (.*(?:\n  .*)*)", re.MULTILINE)
_NOTE = re.compile(r"^note: (.*)", re.MULTILINE)


@lru_cache(maxsize=None)
def _options_of(command: str) -> frozenset[str]:
    listed = re.findall(r"^  (?:-\w, )?--([a-z-]+)", execute([command, "--help"]).stdout, re.M)
    return frozenset(name.replace("-", "_") for name in listed) - {"json", "help", "version"}


class Call:
    """One command line, with the files that stand for the data in memory."""

    def __init__(self, command: str, ranks: int = 1) -> None:
        self.command, self.ranks = command, ranks
        self.words: list[str] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._folder = Path(tempfile.mkdtemp(prefix="spinhydro-"))
        self._tables: dict[Path, Table] = {}

    def __enter__(self) -> Call:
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
        self.words.append(_operand(input or os.devnull))
        self.add_keys(keys, tables_in)

    def add_keys(self, keys: Mapping[str, Any], tables_in: Path | None = None) -> None:
        """A table for a key, such as `eos`, is kept in `tables_in`, since a restart reads it."""
        tables = {key: self._keep(key, value, tables_in or self._folder)
                  for key, value in keys.items() if is_table(value)}
        self.words += as_words({**keys, **tables})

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
            names = {name: ",".join(table.select(each, name) for each in _one_or_two(column))
                     for name, column in chosen.items()}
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
        done = self._execute(["-o", str(result)] if saved else [])
        self._pass_on_remarks(done)
        answer = read_json(result) if saved else json.loads(done.stdout)
        return {**answer, "warnings": self.warnings}

    def answers(self, endings: Sequence[Sequence[str]], warn: bool = True) -> list[dict[str, Any]]:
        """The JSON of this command line with each of the endings."""
        finished = side_by_side(self._execute, endings, available_cores())
        for done in finished if warn else ():
            self._pass_on_remarks(done)
        return [json.loads(done.stdout) for done in finished]

    def _pass_on_remarks(self, done: Finished) -> None:
        self.notes += [note for note in map(self._reword, _NOTE.findall(done.stderr))
                       if note not in self.notes]
        for message in map(self._reword, json.loads(done.stdout).get("warnings", ())):
            if message not in self.warnings:
                self.warnings.append(message)
                warnings.warn(message, SpinhydroWarning, stacklevel=4)  # at the user's line

    def _execute(self, ending: Sequence[str]) -> Finished:
        done = execute([self.command, "--json", *self.words, *ending], self.ranks, progress=True)
        if done.status != 0:
            raise (InputError if done.status == 2 else SpinhydroError)(self._reword(_failure(done)))
        return done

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


def _one_or_two(column: Any) -> Sequence[Any]:
    """`y=("up", "down")` is the difference of two columns, which may be two arrays as well."""
    pair = isinstance(column, (list, tuple)) and len(column) == 2 and all(
        isinstance(each, str) or np.ndim(each) == 1 for each in column)
    return list(column) if pair else [column]


def _columns_of_file(path: PathLike, chosen: Mapping[str, Any],
                     columns: Mapping[str, Any]) -> dict[str, Any]:
    """Python counts columns from 0, and the program from 1."""
    arrays = [*columns, *(name for name, column in chosen.items()
                          if not isinstance(_one_or_two(column)[0], (str, int, np.integer)))]
    if arrays:
        raise InputError(f"{arrays[0]} is an array, but the data are the file {path}: name one of "
                         "its columns, or read it into a DataFrame")
    return {name: ",".join(each if isinstance(each, str) else str(each + 1)
                           for each in _one_or_two(column))
            for name, column in chosen.items()}


def _failure(done: Finished) -> str:
    found = _ERROR.search(done.stderr)
    return found[1] if found else f"spinhydro ended with status {done.status}:\n{done.stderr}"
