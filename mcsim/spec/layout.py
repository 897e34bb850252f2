"""The keys that say how the results are shown: tables and figures."""

from typing import Annotated, Any, Literal

from pydantic import Field

from mcsim.spec.fields import FileName, Names, Section, Source
from mcsim.spec.prose import ProseKeys


class Selection(Section):
    """Which results something is about."""

    experiment: str | None = None
    where: Source | None = Field(default=None, description="A condition on the cell")
    estimators: Names | None = None
    parameters: Names | None = None


class Exhibit(Selection):
    name: FileName | None = None
    number: str | None = Field(default=None, description="The replicated paper's, such as 9.2")
    section: Literal["verdict", "results", "findings", "appendix"] | None = None
    title: str = ""
    note: str = ""
    metrics: Names | None = None
    panels: Names | None = None
    order: dict[str, Literal["ascending", "descending"] | list[Any]] = Field(
        default={}, description="For a grid key, a direction or its values"
    )
    labels: dict[str, str] = Field(default={}, description="Labels for this exhibit alone")


class TableSpec(Exhibit):
    rows: Names | None = None
    columns: Names | None = None
    digits: Annotated[int, Field(ge=0, le=15)] | None = None
    hide: Names = Field(default=[], description="Keys of `rows` that get no column of labels")
    show_truth: bool = Field(default=False, description="Label each target with its true value")
    errors: Literal["each", "largest"] = Field(
        default="each", description="Monte Carlo errors: beside each value, or a line a panel"
    )


class FigureSpec(Exhibit):
    kind: Literal[
        "line", "power", "dot", "distribution", "cdf", "zip", "nested_loop", "heatmap", "curves"
    ] = "line"
    x: Source | None = None
    y: str | None = None
    lines: Names | None = None
    range: tuple[float, float] | None = None
    curves: dict[str, dict[str, Source] | Source] | None = None
    x_label: str | None = None
    y_label: str | None = None
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None
    columns: Annotated[int, Field(ge=1, le=8)] | None = None
    rule: float | None = None
    added: Names = Field(default=[], description="Estimators that the paper's figure lacks")


class ReportKeys(ProseKeys):
    """The keys at the top of the file that only the report reads."""

    labels: dict[str, str] = {}
    tables: list[TableSpec] | None = None
    figures: list[FigureSpec] | None = None
