"""The keys that say what is estimated, and what is worked out from the estimates."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from mcsim.spec.fields import Names, Positive, Section, Source, listed

MAX_REPLICATIONS = 100_000_000


def _joined(value: Any) -> Any:
    """A block's true values may be a YAML list."""
    return f"[{', '.join(map(str, value))}]" if isinstance(value, list) else value


Truth = Annotated[
    Source, BeforeValidator(_joined, json_schema_input_type=str | float | bool | list[str | float])
]


class TargetSpec(Section):
    value: Truth | None = Field(default=None, description="The truth, of the cell or the sample")
    estimate: Annotated[Names, Field(min_length=1)] | None = Field(
        default=None, description="The name under which methods report it, or a list of such names"
    )
    fitted: Source | None = Field(default=None, description="Compared with `value` row by row")
    wald: Annotated[list[Source], listed(Source)] | None = Field(
        default=None, description="Restrictions such as x = 0; the target is their test's p-value"
    )
    margin: str | None = Field(default=None, description="The variable whose marginal effect it is")
    at: Literal["average", "means"] = Field(
        default="average", description="Where `margin` is taken"
    )
    metrics: Names | None = None
    estimators: Names | None = None
    null: Source = Field(default="0", description="The value that `rejection` tests")
    alternative: Literal["two-sided", "less", "greater"] = Field(
        default="two-sided", description="On which side of `null` the test rejects"
    )
    df: Source | None = Field(
        default=None, description="Replaces the method's degrees of freedom; inf is the normal"
    )
    trim: Source | None = Field(
        default=None, description="The share of estimates dropped from each tail"
    )
    p_value: bool | None = None


class PrecisionSpec(Section):
    value: Positive
    metric: str | None = None
    max_replications: Annotated[int, Field(ge=2, le=MAX_REPLICATIONS)] = 100_000


class DerivedSpec(Section):
    value: Source
    where: Source | None = None
    estimators: Names | None = None
    parameters: Names | None = None
