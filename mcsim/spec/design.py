"""The keys that say how a sample is drawn."""

from pydantic import Field

from mcsim.spec.fields import Section, Source


class DesignSpec(Section):
    size: Source | None = Field(default=None, description="Rows drawn: a number or an expression")
    variables: dict[str, Source] = Field(default={}, description="Expressions, evaluated in order")
    keep: Source | None = Field(default=None, description="Only these rows reach the estimators")
    function: str | None = Field(default=None, description="A design registered by a plugin")
