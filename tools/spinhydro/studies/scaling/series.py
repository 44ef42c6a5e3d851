"""Strong scaling shares one grid among more ranks. Weak scaling gives each rank the same block."""
from __future__ import annotations

from typing import Any, Sequence

from .measure import EVENTS, Case, Timing, shape
from .table import Column

PARTS = (*EVENTS, "other")


def columns(unit: str) -> tuple[Column, ...]:
    """`unit` is what the model advances: a "cell" or a "particle"."""
    return (Column("ranks", "ranks", ","),
            Column("grid", "grid") if unit == "cell" else Column("particles", "particles", ","),
            Column("seconds_per_step", "ms a step", ".3g", 1e-3),
            Column("scatter", "scatter", ".0%"),
            Column(f"{unit}_steps_per_second", f"10⁶ {unit}-steps/s", ".1f", 1e6),
            Column("speed_up", "speed-up", ".2f"), Column("efficiency", "efficiency", ".0%"),
            *(Column(f"{part}_share", part, ".1%") for part in PARTS))


COLUMNS = columns("cell")


def _prime_factors(number: int) -> list[int]:
    factors: list[int] = []
    for divisor in range(2, number + 1):
        while number % divisor == 0:
            factors.append(divisor)
            number //= divisor
    return factors


def weak_case(ranks: int, block: Sequence[int]) -> Case:
    """Stacks the blocks as near to a cube as they go. An axis of one cell stays so."""
    parts = [1] * len(block)
    swept = [axis for axis in reversed(range(len(block))) if block[axis] > 1] or [0]
    for factor in reversed(_prime_factors(ranks)):
        parts[min(swept, key=lambda axis: parts[axis] * block[axis])] *= factor
    return Case(ranks, [count * part for count, part in zip(block, parts)])


def rows(timings: Sequence[Timing]) -> list[dict[str, Any]]:
    """Speeds are compared, not times, so one formula serves both kinds of series."""
    base = timings[0]
    result = []
    for timing in timings:
        shares = {event: timing.seconds(event) / timing.seconds() for event in EVENTS}
        shares["other"] = max(0.0, 1 - sum(shares.values()))
        speed_up = timing.speed / base.speed
        size = {"particles": timing.summary["particles"]} if timing.unit == "particle" \
            else {"grid": shape(timing.case.cells, "×") or str(timing.summary["cells"])}
        result.append({"ranks": timing.case.ranks, **size,
                       "seconds_per_step": timing.seconds(), "scatter": timing.scatter,
                       f"{timing.unit}_steps_per_second": timing.speed, "speed_up": speed_up,
                       "efficiency": speed_up * base.case.ranks / timing.case.ranks,
                       **{f"{part}_share": shares[part] for part in PARTS}})
    return result
