"""The keys of an entry under `estimators`."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from estimators.bootstrap.plan import Interval, Weights
from mcsim.spec.fields import Section, Share, Source, shorthand


class ComputedSpec(Section):
    value: Source
    se: Source | None = Field(default=None, description="An expression, or delta")
    lower: Source | None = Field(default=None, description="The lower confidence limit")
    upper: Source | None = Field(default=None, description="The upper confidence limit")
    df: Source | None = Field(default=None, description="Degrees of freedom that go with `se`")


class BootstrapSpec(Section):
    resample: Literal["pairs", "clusters", "residual", "wild"] = "pairs"
    cluster: Source | None = Field(
        default=None, description="Drawn whole; by default the estimator's own. false draws rows"
    )
    resamples: Source = "999"
    interval: Interval | None = Field(default=None, description="normal; t if there is a null")
    weights: Weights | None = Field(default=None, description="Of the wild bootstrap")
    null: str | dict[str, Source] | None = Field(
        default=None, description="What the resamples impose, such as x = 1"
    )
    level: Share | None = Field(default=None, description="By default the study's")


class SharedKeys(Section):
    """The keys that any entry can have, unless its method has an option of the same name."""

    compute: (
        Annotated[
            dict[str, Annotated[ComputedSpec, shorthand("value", ComputedSpec | Source)]],
            Field(min_length=1),
        ]
        | None
    ) = Field(default=None, description="Numbers from the sample and from earlier entries' fits")
    missing: Literal["drop"] | None = Field(default=None, description="Use the complete rows")
    bootstrap: (
        Annotated[BootstrapSpec, shorthand("resample", BootstrapSpec | str | int | bool)] | None
    ) = Field(default=None, description="Errors and intervals from resamples")


class EstimatorSpec(Section):
    """A registered method with its formula, or `compute`; any other key is a method's option."""

    model_config = ConfigDict(extra="allow")

    method: str | None = Field(default=None, description="See `mcsim list`; by default the label")
    formula: str | None = None
    subset: Source | None = Field(default=None, description="The rows that this estimator gets")
    when: Source | None = Field(default=None, description="The cells in which it runs")

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> Any:
        """Editors are shown `SharedKeys` too, which are checked once the method is known."""
        schema = handler.resolve_ref_schema(handler(core_schema))
        shared = handler.resolve_ref_schema(handler(SharedKeys.__pydantic_core_schema__))
        schema["properties"] |= shared["properties"]
        return schema
