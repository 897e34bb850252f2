"""Everything that is worked out from a study's stored fits."""

from collections.abc import Callable
from dataclasses import dataclass, field

from mcsim.comparison import Comparison, compare
from mcsim.metrics.claims import Claim, decide_claims
from mcsim.metrics.evidence import Evidence
from mcsim.metrics.summary import Row, summarise
from mcsim.metrics.troubles import Trouble
from mcsim.runner.columns import Fits
from mcsim.store.manifest import Manifest
from mcsim.study.study import Study


@dataclass(frozen=True)
class Findings:
    study: Study
    manifest: Manifest
    evidence: Evidence
    rows: list[Row]
    troubles: list[Trouble]
    comparisons: list[Comparison]
    claims: list[Claim]
    notices: list[str] = field(default_factory=list)

    @property
    def fits(self) -> int:
        return sum(entry.replications * len(entry.fits) for entry in self.manifest.cells)

    @property
    def failed(self) -> int:
        return sum(trouble.fits for trouble in self.troubles if trouble.kind == "failed")


def find_out(study: Study, manifest: Manifest, read: Callable[[str, int], Fits]) -> Findings:
    evidence = Evidence(study, manifest.cells, read)
    rows, troubles = summarise(evidence)
    return Findings(
        study, manifest, evidence, rows, troubles, compare(study, rows), decide_claims(evidence)
    )
