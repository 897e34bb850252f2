"""Everything that is worked out from a study's stored fits."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from mcsim.comparison import Comparison, compare
from mcsim.metrics.claims import Claim, decide_claims
from mcsim.metrics.failures import Failure
from mcsim.metrics.replications import Replications
from mcsim.metrics.summary import Row, summarise
from mcsim.runner.columns import Fits
from mcsim.store.manifest import Manifest
from mcsim.study.cells import Cell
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
        """A fit that several experiments or labels share counts once."""
        return sum(self.manifest.counts.values())

    @property
    def failed(self) -> int:
        return self.failed_among(self.failures)

    def failed_among(self, failures: Iterable[Failure]) -> int:
        """The fits that failed, of which a shared one counts once."""
        by_user, by_key = Counter[tuple[Cell, str]](), Counter[str]()
        for failure in failures:
            if failure.kind == "failed":
                by_user[failure.cell, failure.estimator] += failure.fits
        for (cell, label), count in by_user.items():
            key = self.replications.entries[cell].fits[label]
            by_key[key] = max(by_key[key], count)
        return by_key.total()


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
