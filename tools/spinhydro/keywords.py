"""Python's keyword arguments as the program's keys. The program itself says which there are."""
from __future__ import annotations

import difflib
import json
import os
import re
from functools import lru_cache
from pathlib import Path
from typing import Any, Iterable, Mapping

import numpy as np

from .common import InputError, PathLike, SpinhydroError
from .process import execute, find_program

_LAB_SECTION = re.compile(r"^\s*(\[\s*lab\s*\][^[]*?^\s*\w+\s*=|lab\.)", re.MULTILINE | re.I)


def full_keys(keywords: Mapping[str, Any], units: str = "") -> dict[str, Any]:
    """The keywords by their full names, without those that are None.

    lab.atoms may be written `atoms`, `lab_atoms`, `lab={"atoms": ...}` or `**{"lab.atoms": ...}`,
    and model.kind is `model`. A name such as `beta` is both a lab and a gas key, of which the
    program takes only one: `units` names that section, unless another keyword is a lab key.
    """
    given = [(name, _meanings(name), value) for name, value in _flattened(keywords)]
    if any(all(key.startswith("lab.") for key in meanings) for _, meanings, _ in given):
        units = "lab"
    keys: dict[str, Any] = {}
    for name, meanings, value in given:
        key = _choose(name, meanings, units or "gas")
        if key in keys:
            raise InputError(f"{key} is given twice")
        keys[key] = value
    return keys


def units_of(input: PathLike | None) -> str:
    """"lab" for an input file that sets lab keys. The program refuses an unreadable one."""
    if input is None or not os.access(input, os.R_OK) or not os.path.isfile(input):
        return ""
    text = Path(input).read_bytes().replace(b"\0", b"").decode("ascii", errors="ignore")
    return "lab" if _LAB_SECTION.search(text.replace("\r", "\n")) else ""


def as_words(keys: Mapping[str, object]) -> list[str]:
    return [f"{key}={as_typed(value)}" for key, value in keys.items()]


def as_typed(value: object) -> str:
    """As on the command line, where the numbers of a list are parted by blanks."""
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    single = isinstance(value, str) or getattr(value, "ndim", None) == 0
    if isinstance(value, Iterable) and not single:
        return " ".join(map(as_typed, value))
    return str(value)


def _flattened(keywords: Mapping[str, Any]) -> list[tuple[str, Any]]:
    sections = {key.partition(".")[0] for key in _known_keys(find_program())} if keywords else ()
    pairs = []
    for name, value in keywords.items():
        if name in sections and isinstance(value, Mapping):
            pairs += [(f"{name}.{key}", each) for key, each in value.items()]
        else:
            pairs.append((name, value))
    return [(name, value) for name, value in pairs if value is not None]


def _spellings(key: str) -> list[str]:
    section, _, name = key.partition(".")
    return [name, f"{section}_{name}", *([section] if name == "kind" else [])]


def _meanings(name: str) -> list[str]:
    """A name with a dot goes to the program as it is. `lambda_` stands for a reserved word."""
    if "." in name:
        return [name]
    known = _known_keys(find_program())
    meanings = [key for key in known if name.rstrip("_") in _spellings(key)]
    if meanings:
        return meanings
    near = difflib.get_close_matches(name, [each for key in known for each in _spellings(key)], 1)
    raise InputError(f"unknown keyword {name}" + (f"; did you mean {near[0]}?" if near else
                                                  "; `spinhydro params` lists the keys"))


def _choose(name: str, meanings: list[str], units: str) -> str:
    if {key.partition(".")[0] for key in meanings} == {"lab", "gas"}:
        meanings = [key for key in meanings if key.startswith(f"{units}.")]
    if len(meanings) > 1:
        raise InputError(f"{name} has several meanings: write "
                         + " or ".join(key.replace(".", "_") for key in meanings))
    return meanings[0]


@lru_cache(maxsize=None)
def _known_keys(program: Path) -> tuple[str, ...]:
    done = execute(["params", "--json"])
    if done.status != 0:
        raise SpinhydroError(f"{program} does not start:\n{done.stderr.strip()}")
    return tuple(json.loads(done.stdout))
