"""A figure as plain data. All text is shown as it is, never read as mathtext."""

from dataclasses import dataclass, field
from typing import Literal

from estimators.core.fit import Array
from mcsim.report.text import Text

Limits = tuple[float, float]


@dataclass
class Series:
    """
    Attributes:
        style: Joined `points` have a band of ±1.96 `mcse`, and `dots` a bar. A `line` is exact.
        added: It is not in the replicated paper's figure.
        common: It stands for all the lines of its panel, which coincide.
        fragile: For each value, whether a few extreme fits decide it.
    """

    label: str
    x: Array
    y: Array
    mcse: Array | None = None
    style: Literal["points", "dots", "line", "steps"] = "points"
    added: bool = False
    common: bool = False
    fragile: Array | None = None


@dataclass
class Intervals:
    """Confidence intervals in rising order of their distance from the truth."""

    lower: Array
    upper: Array
    covers: Array
    level: float


@dataclass
class Heat:
    values: Array
    columns: list[str]
    rows: list[str]
    label: str
    limits: Limits


@dataclass
class Agreement:
    """Our values (y) against printed ones (x), or with `gaps` their distance in errors (y)."""

    x: Array
    y: Array
    verdicts: list[str]
    gaps: bool = False


@dataclass
class Panel:
    """
    Attributes:
        ticks: Labels for the positions 0, 1, ... of an axis that is not numeric.
        sideways: That axis runs down the page, and y across it.
        rule, truth: Where to put a reference line in y and in x.
        loops: For a nested-loop plot, each grid key's caption and its level in each cell.
        family: Panels of one family share their scale of y.
    """

    title: str = ""
    x_label: str = ""
    y_label: str = ""
    series: list[Series] = field(default_factory=list)
    intervals: Intervals | None = None
    heat: Heat | None = None
    agreement: Agreement | None = None
    ticks: list[str] | None = None
    sideways: bool = False
    rule: float | None = None
    truth: float | None = None
    loops: list[tuple[str, Array]] = field(default_factory=list)
    family: object = None
    y_range: Limits | None = None


@dataclass
class Figure:
    """A `half` figure takes half of the page's width, beside another part."""

    panels: list[Panel]
    title: Text = ""
    note: Text = ""
    name: str = "figure"
    number: str = ""
    columns: int | None = None
    log_x: bool = False
    log_y: bool = False
    half: bool = False
