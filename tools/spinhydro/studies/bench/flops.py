"""Counts the sweeps' arithmetic: Callgrind says how often each instruction ran, objdump what it is.

Valgrind runs AVX2 but not AVX-512. Both builds do the same arithmetic on each cell.
"""
from __future__ import annotations

import json
import os
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from ...common import SpinhydroError
from ...program import find_program, mpi_environment
from .timing import Case

_LANES = 4
_ARITHMETIC = re.compile(
    r"^ *([0-9a-f]+):\s+v(fn?m(?:add|sub)\d+|add|sub|mul|div|sqrt|min|max|cmp\w*)pd .*ymm", re.M)


def _flops_by_address(program: Path) -> dict[int, int]:
    listing = subprocess.run(["objdump", "-d", "--no-show-raw-insn", str(program)], text=True,
                             capture_output=True, check=True).stdout
    return {int(address, 16): _LANES * (2 if operation.startswith("f") else 1)
            for address, operation in _ARITHMETIC.findall(listing)}


def _executions(profile: str, program: Path) -> Counter[int]:
    """The line after `calls=` repeats what the callee cost, and is left out."""
    counts: Counter[int] = Counter()
    ours, previous = False, ""
    for line in profile.splitlines():
        if line.startswith("ob="):
            ours = Path(line[3:]).name == program.name
        elif ours and line.startswith("0x") and not previous.startswith("calls="):
            address, count = line.split()
            counts[int(address, 16)] += int(count)
        previous = line
    return counts


def per_cell_step(case: Case, scratch: Path) -> float:
    """A multiply-add is two; a minimum, a comparison or a division is one. Halos are included."""
    program = find_program()
    with tempfile.TemporaryDirectory(dir=scratch) as directory:
        done = subprocess.run(
            ["valgrind", "--tool=callgrind", "--callgrind-out-file=profile", "--dump-instr=yes",
             "--dump-line=no", "--compress-pos=no", "--compress-strings=no",
             "--toggle-collect=sh_patch_walk_avx2", str(program), "run", os.devnull,
             *case.keys, "-o", "run", "--json"], cwd=directory, capture_output=True, text=True,
            env={**mpi_environment(), "SPINHYDRO_ISA": "avx2"})
        if done.returncode != 0:
            raise SpinhydroError(f"valgrind could not count operations:\n{done.stderr[-500:]}")
        counts = _executions(Path(directory, "profile").read_text(), program)
    summary, flops = json.loads(done.stdout), _flops_by_address(program)
    total = sum(count * flops.get(address, 0) for address, count in counts.items())
    if not total:
        raise SpinhydroError(f"valgrind saw no sweep in {program}: is it stripped?")
    return float(total / (summary["steps"] * summary["advanced_cells"]))
