"""A printed value beside ours: how far apart they are, and what that shows."""

import math
import statistics
from dataclasses import dataclass
from decimal import Decimal

from mcsim.metrics.claims import BAND
from mcsim.metrics.measure import least_error
from mcsim.metrics.summary import Row

CONFIRMED, DIFFERS, CANNOT_TELL = "confirmed", "differs", "cannot tell"
SHARES = ("coverage", "rejection")


@dataclass(frozen=True)
class Compared:
    """One printed value.

    Attributes:
        printed: The number with the paper's digits, in the paper's units.
        scale: What ours is multiplied by to be in those units.
        paper_replications: Those of the paper, or of our full run if `paper_error` says so.
        paper_error: "stated", "assumed" where the paper's replications are unknown, or "none"
            for an exact value.
        paper_mcse: The Monte Carlo error that the paper prints, on our scale.
    """

    keys: dict[str, str]
    printed: str
    row: Row
    paper_replications: int
    notes: tuple[str, ...] = ()
    scale: float = 1.0
    paper_error: str = "stated"
    paper_mcse: float | None = None

    @property
    def unscaled(self) -> str:
        """The printed number on our scale, with its digits."""
        if self.scale == 1:
            return self.printed
        power = math.log10(self.scale)
        if power.is_integer():
            return f"{Decimal(self.printed).scaleb(-int(power)):f}"
        return repr(float(self.printed) / self.scale)

    @property
    def published(self) -> float:
        return float(self.unscaled)

    @property
    def unit(self) -> float:
        """The unit of the last printed digit, on our scale."""
        return 10.0 ** int(Decimal(self.printed).as_tuple().exponent) / self.scale

    @property
    def error(self) -> float:
        """Our Monte Carlo error. That of a share is never 0."""
        base = self.row.metric.removesuffix("_difference").removesuffix("_ratio")
        if self.row.mcse == 0 and self.row.n_ok and base in SHARES:
            return least_error(base, 1, self.row.n_ok)
        return self.row.mcse

    @property
    def floor(self) -> float:
        """The part of `spread` that no run of ours removes: the paper's error and its rounding."""
        if self.paper_mcse:
            paper = self.paper_mcse
        elif self.paper_error == "none":
            paper = 0.0
        else:
            paper = self.error * math.sqrt(self.row.n_ok / self.paper_replications)
        return math.hypot(paper, self.unit / math.sqrt(12))

    @property
    def spread(self) -> float:
        """The standard error of the difference."""
        return math.hypot(self.error, self.floor)

    @property
    def difference(self) -> float:
        """The printed value less ours."""
        return self.published - self.row.value

    @property
    def relative_difference(self) -> float:
        """The size of the difference as a share of the larger of the two values."""
        larger = max(abs(self.published), abs(self.row.value))
        return abs(self.difference) / (larger or 1.0)

    @property
    def z(self) -> float:
        return self.difference / self.spread

    @property
    def verdict(self) -> str:
        return "match" if abs(self.z) <= BAND else DIFFERS

    @property
    def too_few(self) -> bool:
        """Whether our value is simulated, from under a quarter of the paper's replications."""
        return 0 < 4 * self.row.n_ok < self.paper_replications

    @property
    def informative(self) -> bool:
        """False for a match that rests on too few replications, or on a few extreme fits."""
        return self.verdict == DIFFERS or not (self.too_few or self.row.fragile)

    @property
    def outcome(self) -> str:
        if self.verdict == DIFFERS:
            return DIFFERS
        return CONFIRMED if self.informative else CANNOT_TELL

    @property
    def note(self) -> str:
        return " ".join(self.notes)


@dataclass(frozen=True)
class Comparison:
    """One file of printed values. `name` is empty for the main one.

    A comparison with an experiment of `ours` is shown, but is no part of a replication's count.
    Its `origin` is "printed", or "derived" for values worked out from the authors' material.
    """

    name: str
    cells: list[Compared]
    ours: bool
    origin: str = "printed"

    @property
    def matches(self) -> int:
        return sum(cell.verdict == "match" for cell in self.cells)

    @property
    def counts(self) -> dict[str, int]:
        """How many values are confirmed, how many differ, and of how many we cannot tell."""
        outcomes = [cell.outcome for cell in self.cells]
        return {kind: outcomes.count(kind) for kind in (CONFIRMED, DIFFERS, CANNOT_TELL)}

    @property
    def by_chance(self) -> float:
        """How many cells would differ if the paper and we were both right."""
        simulated = sum(cell.row.n_ok + cell.row.n_failed > 0 for cell in self.cells)
        return simulated * math.erfc(BAND / math.sqrt(2))

    @property
    def band(self) -> tuple[float, float]:
        """The median half-width of the band, and its median ratio to the narrowest possible."""
        sound = [cell for cell in self.cells if math.isfinite(cell.spread)]
        if not sound:
            return math.nan, math.nan
        half_width = statistics.median(BAND * cell.spread for cell in sound)
        return half_width, statistics.median(cell.spread / cell.floor for cell in sound)
