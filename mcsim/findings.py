"""Everything that is worked out from a study's stored fits."""

from collections.abc import Callable
from dataclasses import dataclass, field

from mcsim.comparison import Comparison, compare
from mcsim.metrics.claims import Claim, decide_claims
from mcsim.metrics.failures import Failure
from mcsim.metrics.replications import Replications
from mcsim.metrics.summary import Row, summarise
from mcsim.runner.columns import Fits
from mcsim.store.manifest import Manifest
from mcsim.study.study import Study


@dataclass(frozen=True)
class Findings:
    study: Study
    manifest: Manifest
    replications: Replications
    rows: list[Row]
    failures: list[Failure]
    comparisons: list[Comparison]
    claims: list[Claim]
    notices: list[str] = field(default_factory=list)

    @property
    def fits(self) -> int:
        return sum(entry.replications * len(entry.fits) for entry in self.manifest.cells)

    @property
    def failed(self) -> int:
        return sum(failure.fits for failure in self.failures if failure.kind == "failed")


def find_out(
    study: Study, manifest: Manifest, read: Callable[[str, int], Fits], final: bool = True
) -> Findings:
    """Unless `final`, what the fits lack of what the spec asks for raises `NotReported`."""
    replications = Replications(study, manifest.cells, read, final)
    rows, failures = summarise(replications)
    return Findings(
        study,
        manifest,
        replications,
        rows,
        failures,
        compare(study, rows, final),
        decide_claims(replications),
    )
