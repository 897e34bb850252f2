"""The keys of a claim about the results."""

from typing import Literal

from pydantic import Field

from mcsim.spec.fields import Source
from mcsim.spec.layout import Selection


class ClaimSpec(Selection):
    text: str
    holds: Source = Field(description="Inequalities between results, joined by and, or, not")
    source: str = ""
    note: str = ""
    cells: Literal["all", "any"] = "all"
