"""The paper's numbers beside ours."""
from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass
from typing import Mapping, Sequence

from .runner import PAPER_SPACING
from .study import Claim

_PLACES = ("Sec. II", "Sec. III", "Sec. VI", *(f"Fig. {number}" for number in range(2, 9)),
           "Sec. VIII", "Fig. 9")
# Allowed on the paper's spacing, which has five cells to a cloud's radius. It falls as the square.
_GRID_ERROR = 0.02
_SIGMAS = 4  # allowed of a statistical error


@dataclass(frozen=True)
class Row:
    claim: Claim  # on the finest grid
    by_spacing: Mapping[float, float]  # empty where the solver chooses its own converged grid

    @property
    def unexplained(self) -> bool:
        """A number must be the paper's, or else have a cause and be its independent value."""
        claim = self.claim
        if claim.expected is None:
            return not claim.agrees
        grid = _GRID_ERROR * (min(self.by_spacing, default=0) / PAPER_SPACING) ** 2
        allowed = abs(claim.expected.value) * (claim.expected.accuracy + grid) \
            + _SIGMAS * claim.error
        return not (abs(claim.ours - claim.expected.value) <= allowed
                    and (claim.agrees or claim.why))


def rows(claims: Mapping[float, Sequence[Claim]]) -> list[Row]:
    """One study's claims on each spacing, side by side."""
    return [Row(claim, {spacing: same[index].ours for spacing, same in claims.items()})
            for index, claim in enumerate(claims[min(claims)])]


def in_the_papers_order(table: Sequence[Row]) -> list[Row]:
    return sorted(table, key=lambda row: _PLACES.index(row.claim.place))


def _stated(claim: Claim) -> str:
    if claim.words:
        return f"{claim.words}, read as {claim.paper:g} ± {claim.within:g}"
    return f"{claim.paper:g}"


def _converged(row: Row) -> str:
    """With its statistical error, or its change from the next coarser grid, where that shows."""
    ours, coarser = row.claim.ours, sorted(row.by_spacing)[1:]
    if row.by_spacing and not coarser:
        return ""
    change = abs(row.by_spacing[coarser[0]] - ours) if coarser else row.claim.error
    return f"{ours:.4g}" + (f" ± {change:.1g}" if change > 5e-4 * abs(ours) else "")


def _expected(claim: Claim) -> str:
    return f"{claim.expected.value:.4g}, {claim.expected.source}" if claim.expected else ""


def _verdict(row: Row) -> str:
    if row.unexplained:
        return "**UNEXPLAINED**"
    if row.claim.agrees:
        return "agrees" if row.claim.words else f"agrees within {row.claim.within:g}"
    return f"**Differs.** {row.claim.why}"


def markdown(table: Sequence[Row]) -> str:
    lines = [f"| where | quantity | paper | ours, spacing {PAPER_SPACING} | ours, converged "
             "| independent | verdict |", "|---|---|---|---|---|---|---|"]
    for row in table:
        coarse = f"{row.by_spacing[PAPER_SPACING]:.4g}" if row.by_spacing else ""
        lines.append(f"| {row.claim.place} | {row.claim.quantity} | {_stated(row.claim)} "
                     f"| {coarse} | {_converged(row)} | {_expected(row.claim)} | {_verdict(row)} |")
    return "\n".join(lines) + "\n"


def to_json(table: Sequence[Row]) -> str:
    def number(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    entries = [{**asdict(row.claim), "ours": number(row.claim.ours), "agrees": row.claim.agrees,
                "by_spacing": {f"{spacing:g}": number(value)
                               for spacing, value in row.by_spacing.items()}} for row in table]
    return json.dumps({"format_version": 1, "numbers": entries}, indent=1) + "\n"
