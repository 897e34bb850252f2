"""The keys that say how a sample is drawn."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.spec.fields import Names, Section, Source, shorthand


class DataSpec(Section):
    """A file whose columns start each sample. It is read as `mcsim fit` reads it."""

    file: str
    resample: Literal["rows", "clusters"] | None = Field(
        default=None, description="Draw rows or clusters for each sample; by default all are held"
    )
    cluster: str | None = Field(default=None, description="The column that marks the clusters")
    replace: bool = Field(default=True, description="Resample with replacement")
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = Field(default=None, description="point or comma")
    header: Annotated[int, Field(ge=0)] | None = Field(default=None, description="Its line")
    sheet: str | None = None
    missing: Names = Field(default=[], description="Cells that stand for a missing value")
    text: Names = Field(default=[], description="Columns to keep as words")

    @model_validator(mode="after")
    def _check_resampling(self) -> Self:
        if self.cluster is not None and self.resample is None:
            self.resample = "clusters"
        if (self.cluster is None) == (self.resample == "clusters"):
            raise ValueError("`resample: clusters` and `cluster: COLUMN` go together")
        if not self.replace and self.resample is None:
            raise ValueError("'replace' goes with `resample: rows` or `resample: clusters`")
        return self


class DesignSpec(Section):
    size: Source | None = Field(
        default=None, description="Rows drawn, or clusters of `data`: a number or an expression"
    )
    variables: dict[str, Source] = Field(
        default={}, description="Expressions, evaluated in order. `z[k]` is a block of k columns"
    )
    fixed: Names = Field(default=[], description="Variables drawn once a cell, and then held")
    keep: Source | None = Field(default=None, description="Only these rows reach the estimators")
    function: str | None = Field(default=None, description="A design registered by a plugin")
    data: Annotated[DataSpec, shorthand("file", DataSpec | str)] | None = Field(
        default=None, description="A file whose columns come before `variables`"
    )

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.function is not None and self.data is not None:
            raise ValueError("a sample starts from 'data' or from a 'function', not from both")
        return self
