"""The keys that name printed values to compare with."""

from typing import Annotated, Any

from pydantic import Field

from mcsim.spec.fields import FileName, Section, Source, listed


class NoteSpec(Section):
    where: Source
    text: str


class PublishedSpec(Section):
    file: str
    name: FileName | None = None
    replications: Annotated[int, Field(ge=1)] | None = Field(
        default=None, description="The paper's"
    )
    experiment: str | None = None
    where: Source | None = Field(default=None, description="Only these rows of the file")
    columns: dict[str, str] = {}
    keys: dict[str, Any] = {}
    notes: Annotated[list[NoteSpec], listed(NoteSpec)] = []
