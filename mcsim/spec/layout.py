"""The keys that say how the results are shown: tables, figures and prose."""

from typing import Annotated, Literal

from pydantic import Field

from mcsim.spec.fields import FileName, Names, Section, Source, listed


class Selection(Section):
    """Which results something is about."""

    experiment: str | None = None
    where: Source | None = Field(default=None, description="A condition on the cell")
    estimators: Names | None = None
    parameters: Names | None = None


class Exhibit(Selection):
    name: FileName | None = None
    title: str = ""
    note: str = ""
    metrics: Names | None = None
    panels: Names | None = None


class TableSpec(Exhibit):
    rows: Names | None = None
    columns: Names | None = None
    digits: Annotated[int, Field(ge=0, le=15)] | None = None


class FigureSpec(Exhibit):
    kind: Literal["line", "power", "distribution", "zip", "nested_loop", "heatmap", "curves"] = (
        "line"
    )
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


class ReportKeys(Section):
    """The keys at the top of the file that only the report reads."""

    labels: dict[str, str] = {}
    notes: Annotated[list[str], listed(str)] = []
    tables: list[TableSpec] | None = None
    figures: list[FigureSpec] | None = None
