"""The keys of a spec. `docs/spec.md` explains them, and the JSON Schema is made from them."""

import json
from typing import Annotated, Any

from pydantic import Field

from mcsim.spec.claims import ClaimSpec
from mcsim.spec.design import DesignSpec
from mcsim.spec.estimators import EstimatorSpec
from mcsim.spec.fields import FileName, Names, Positive, Section, Share, Source, listed, shorthand
from mcsim.spec.layout import ReportKeys
from mcsim.spec.published import PublishedSpec
from mcsim.spec.targets import DerivedSpec, PrecisionSpec, TargetSpec, Truth


class _Inherited(Section):
    """The keys that stand at the top of the file or in an experiment."""

    grid: dict[str, Annotated[list[Any], Field(min_length=1), listed(Any)]] = Field(
        default={}, description="Lists of values or of named cases; every combination is a cell"
    )
    only: Source | None = Field(default=None, description="A condition that a cell must meet")
    constants: dict[str, Any] = Field(default={}, description="Expressions of the cell")
    replications: Source = "1000"
    full_replications: Source | None = Field(default=None, description="Replications under --full")
    target_mcse: Annotated[PrecisionSpec, shorthand("value", PrecisionSpec | float)] | None = None
    design: DesignSpec | None = None
    estimators: dict[str, Annotated[EstimatorSpec, shorthand("method", EstimatorSpec | str)]] = {}
    truth: dict[str, Annotated[TargetSpec, shorthand("value", TargetSpec | Truth | None)]] = {}
    metrics: Annotated[Names, Field(min_length=1)] | None = None
    reference: str | None = Field(default=None, description="The estimator behind paired metrics")
    level: Share = 0.95
    test_level: Share = 0.05
    theory: dict[str, dict[str, dict[str, Source]]] = Field(
        default={}, description="label: {target: {metric: expression}}"
    )
    derived: dict[str, Annotated[DerivedSpec, shorthand("value", DerivedSpec | Source)]] = {}


class ExperimentSpec(_Inherited):
    title: str = ""
    description: str = ""
    ours: bool = Field(default=False, description="Not part of the paper that is replicated")


class StudySpec(ReportKeys, _Inherited):
    """A Monte Carlo study for mcsim."""

    name: FileName | None = None
    title: str = ""
    description: str = ""
    source: str = Field(default="", description="A citation")
    seed: Annotated[int, Field(ge=0)] = 0
    plugins: Names = []
    time_limit: Positive | None = Field(default=None, description="Seconds allowed for one fit")
    experiments: dict[FileName, ExperimentSpec] = {}
    claims: list[ClaimSpec] = []
    published: Annotated[
        list[Annotated[PublishedSpec, shorthand("file", PublishedSpec | str)]],
        listed(PublishedSpec | str),
    ] = []

    def resolved(self) -> dict[str, ExperimentSpec]:
        """Each experiment with what it inherits. A spec without any has one, named ''."""
        return {
            name: own.model_copy(
                update={
                    key: getattr(self, key)
                    for key in _Inherited.model_fields.keys() - own.model_fields_set
                }
            )
            for name, own in (self.experiments or {"": ExperimentSpec()}).items()
        }


def json_schema() -> str:
    """The spec's JSON Schema, for completion and checking in editors."""
    schema: dict[str, Any] = {
        "$schema": "https://json-schema.org/draft/2020-12/schema"
    } | StudySpec.model_json_schema()
    for section in (schema, *schema["$defs"].values()):
        section["patternProperties"] = {"^x-": {}}
    return json.dumps(schema, indent=1)
