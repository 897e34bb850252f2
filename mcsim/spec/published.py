"""The keys that name printed values to compare with."""

from typing import Annotated, Any, Literal

from pydantic import Field

from mcsim.spec.fields import FileName, Names, Section, Source, listed, shorthand

EVERY = "*"

ByName = Annotated[dict[str, Source], shorthand(EVERY, dict[str, float] | Source)]
"""One expression for all printed values, or one for each metric or other name that is listed."""


class NoteSpec(Section):
    where: Source
    text: str


class PublishedSpec(Section):
    file: str
    name: FileName | None = None
    origin: Literal["printed", "derived"] = Field(
        default="printed", description="Derived values were worked out from the authors' material"
    )
    replications: Source | None = Field(
        default=None, description="The paper's: a number, an expression, unknown or exact"
    )
    experiment: str | None = None
    where: Source | None = Field(default=None, description="Only these rows of the file")
    columns: dict[str, str] = Field(default={}, description="The file's name for a key: ours")
    rename: dict[str, Any] = Field(
        default={}, description="The file's word: ours, or the keys that it stands for"
    )
    skip: Names = Field(default=[], description="Labels of rows and columns to leave out")
    keys: dict[str, Any] = Field(default={}, description="Keys that the file leaves out")
    digits: ByName = Field(default={}, description="The decimals that the paper prints")
    scale: ByName = Field(default={}, description="What the paper multiplied its values by")
    brackets: Names | None = Field(
        default=None, description="What numbers in brackets are: a metric, mcse or skip"
    )
    notes: Annotated[list[NoteSpec], listed(NoteSpec)] = []
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
