"""The keys that hold a report's prose."""

from typing import Annotated

from pydantic import Field

from mcsim.spec.fields import Section, listed, shorthand

Paragraphs = Annotated[list[str], listed(str)]


class MeaningSpec(Section):
    """What a symbol, a target or an estimator is, in words and as a formula."""

    text: str = ""
    equation: str = Field(default="", description="Maths in LaTeX's notation, without dollars")


class MaterialSpec(Section):
    item: str = Field(description="Such as the authors' code")
    available: bool
    note: str = ""


class DecisionSpec(Section):
    point: str = Field(description="What the paper leaves open")
    decision: str
    reason: str = ""


class FindingSpec(Section):
    title: str = ""
    text: str


Meanings = dict[str, Annotated[MeaningSpec, shorthand("text", MeaningSpec | str)]]


class ProseKeys(Section):
    """In these texts `{{ expression }}` stands for a number from the run."""

    conclusion: Paragraphs = Field(default=[], description="What the first page opens with")
    caveats: Paragraphs = Field(default=[], description="For the first page and the scorecard")
    aims: Paragraphs = []
    definitions: Meanings = Field(default={}, description="By a name of the design, or a metric")
    estimands: Meanings = Field(default={}, description="By target")
    methods: Meanings = Field(default={}, description="By an estimator's label or method")
    materials: list[MaterialSpec] = Field(default=[], description="Sources, available or not")
    decisions: list[DecisionSpec] = []
    findings: Annotated[
        list[Annotated[FindingSpec, shorthand("text", FindingSpec | str)]],
        listed(FindingSpec | str),
    ] = Field(default=[], description="Results that are not the replicated paper's")
    notes: Paragraphs = []
