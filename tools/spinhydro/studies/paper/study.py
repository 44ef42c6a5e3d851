"""What every part of the reproduction provides."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Mapping, Protocol, Sequence

from .expected import Expected

Panel = Callable[[Any], None]  # draws on one pair of axes

MEASURED_RATE = 11.3  # the reduced rate that Sommer et al.'s spin drag implies, as the paper has it


@dataclass(frozen=True)
class Claim:
    """A number of the paper's, and ours. They agree if they differ by at most `within`."""

    place: str  # in the paper
    quantity: str
    paper: float
    within: float  # the paper's error, or half its last digit
    ours: float
    why: str = ""  # the cause, for a number that is known to differ
    words: str = ""  # where the paper has only these, `paper` and `within` are our reading of them
    error: float = 0  # of ours, where it is statistical
    expected: Expected | None = None  # a cause counts only if ours is this independent value

    @property
    def agrees(self) -> bool:
        return bool(abs(self.ours - self.paper) <= self.within)


class Study(Protocol):
    """Its constructor takes a Runner, and makes the runs."""

    def figures(self) -> Mapping[str, Sequence[Panel]]:
        """The panels of each figure, by the name of its file."""

    def claims(self) -> Sequence[Claim]:
        """The same ones, in the same order, on every grid."""
