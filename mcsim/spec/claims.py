"""The keys of a claim about the results."""

from typing import Annotated, Literal

from pydantic import Field

from mcsim.spec.fields import Names, Section, Source, shorthand
from mcsim.spec.layout import Selection


class ThresholdSpec(Section):
    value: float
    meaning: str = Field(default="", description="What the number stands for")


class ClaimSpec(Selection):
    text: str
    holds: Source = Field(description="Inequalities between results, joined by and, or, not")
    source: str = ""
    note: str = ""
    cells: Literal["all", "most", "any"] = "all"
    over: Names = Field(default=[], description="The keys by whose values it may hold in part")
    thresholds: dict[str, Annotated[ThresholdSpec, shorthand("value", ThresholdSpec | float)]] = (
        Field(default={}, description="Numbers that we put for the authors' words")
    )
    sides: list[str] = Field(default=[], description="Words for the sides of a single comparison")
    ours: bool = Field(default=False, description="A finding of ours, which is not counted")
