"""A run's resolved input, and the constants of the gas that follow from it."""
from __future__ import annotations

import math
import re
from typing import Iterator, Mapping

from .common import Array, SpinhydroError

# A key that the lab keys have set is written as a comment.
_DERIVED = re.compile(r"# (\w+) = (.*?)\s+\(set by .*\)")
_GIVEN = re.compile(r"(\w+)\s*=\s*(.*)")


class Keys(Mapping[str, str]):
    """The text of every key, by its full name, such as "trap.lambda"."""

    def __init__(self, text: str, origin: str) -> None:
        self.origin = origin
        self._values: dict[str, str] = {}
        section = ""
        for line in map(str.strip, text.split("\n")):
            if line.startswith("["):
                section = line.strip("[]")
            elif found := _DERIVED.fullmatch(line) or _GIVEN.fullmatch(line):
                self._values[f"{section}.{found[1]}"] = found[2]
        if "model.kind" not in self._values:
            raise SpinhydroError(f"{origin} is not the resolved input of a run")

    def __getitem__(self, key: str) -> str:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def number(self, key: str) -> float:
        """NaN for a key that is unset."""
        try:
            return math.nan if self[key] in ("auto", "none") else float(self[key])
        except (KeyError, ValueError) as error:
            raise SpinhydroError(f"{self.origin} gives no number for {key}") from error

    @property
    def temperature(self) -> float:
        return self.number("gas.e0_over_ef") / 2

    def conductivity(self, density: Array) -> Array:
        """n D, which stays finite where the density does not."""
        if self.get("gas.diffusion_table", "none") != "none" \
                or self.get("gas.diffusion_function") == "true":
            raise SpinhydroError(f"{self.origin}: D comes from a table or a function, which only "
                                 "the program evaluates")
        kinetic: float = self.number("gas.beta_t") * self.temperature ** 1.5
        return self.number("gas.beta") * density + kinetic
