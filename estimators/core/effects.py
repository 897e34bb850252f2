"""Fixed effects that are absorbed: removed from the data, in place of being estimated."""

from dataclasses import dataclass

import numpy as np

from estimators.core.batch import Failures, fail
from estimators.core.demeaning import MAX_STEPS, demean
from estimators.core.errors import BadArgument, EmptySample, NoConvergence, RankDeficient
from estimators.core.fit import Array
from estimators.core.groups import Grouping, components, groupings
from estimators.core.jit import kernel
from estimators.core.stacks import bases

_CONSTANTS = ("Intercept", "const")


@dataclass
class Effects:
    """The m factors of S samples, where S is 1 if all share them; the most levels come first.

    Attributes:
        codes: Each row's level (S, m, n).
        counts: The number of levels (S, m).
        links: For factors i < j, the number of connected sets of their levels (S, m, m).
    """

    codes: Array
    counts: Array
    links: Array

    def factor(self, j: int) -> Grouping:
        return Grouping(self.codes[:, j].copy(), self.counts[:, j].copy())

    def rank(self, among: Array | None = None) -> Array:
        """How many parameters (S,) the factors stand for, or those that `among` (S, m) marks.

        Each connected set makes one level redundant. That is exact for two factors; for more it
        may miss a redundancy that no pair shows, and then overstates the errors slightly.
        """
        if among is None:
            among = np.ones(self.counts.shape, bool)
        redundant = (self.links * among[:, :, None]).max(axis=1)
        return ((self.counts - redundant) * among).sum(axis=1)

    def nested(self, clusters: Grouping) -> Array:
        """Which factors (S, m) have each of their levels within one cluster."""
        factors = map(self.factor, range(self.counts.shape[1]))
        return np.stack([components(f, clusters) == clusters.counts for f in factors], axis=1)

    def remove(self, A: Array, weights: Array | None, failures: Failures) -> tuple[Array, Array]:
        """The residuals of A (B, p, n) on the effects, and the lengths (B, p) that count as 0."""
        left, noise = np.array(A, order="C"), np.empty(A.shape[:2])
        if weights is None:
            weights = np.ones((1, A.shape[2]))
        stuck = np.empty(len(A), bool)
        _demean_each(self.codes, self.counts, weights, left, noise, stuck)
        cause = f"the fixed effects were not absorbed within {MAX_STEPS} steps"
        fail(failures, stuck, NoConvergence, cause)
        return left, noise


def effects_of(absorb: Array) -> Effects:
    """The effects of the `Groups` option `absorb`."""
    factors = groupings(absorb)
    codes = np.stack([factor.codes for factor in factors], axis=1)
    counts = np.stack([factor.counts for factor in factors], axis=1)
    samples, order = np.arange(len(counts))[:, None], np.argsort(-counts, kind="stable")
    links = np.zeros((len(counts), len(factors), len(factors)), int)
    effects = Effects(codes[samples, order], counts[samples, order], links)
    for j in range(len(factors)):
        for i in range(j):
            links[:, i, j] = components(effects.factor(i), effects.factor(j))
    return effects


def slopes(X: Array, terms: tuple[str, ...]) -> tuple[Array, tuple[str, ...]]:
    """X (B, n, k) without the constant, which any effects contain, and the remaining names."""
    if X.shape[1] < 2:
        raise EmptySample(f"too few rows ({X.shape[1]}) for fixed effects")
    terms = terms or tuple(f"x{j + 1}" for j in range(X.shape[2]))
    kept = [j for j, term in enumerate(terms) if term not in _CONSTANTS or (X[:, :, j] != 1).any()]
    if not kept:
        raise BadArgument("the fixed effects take in the constant, and leave nothing to estimate")
    return X.mT.take(kept, axis=1).mT, tuple(terms[j] for j in kept)


def require_variation(
    left: Array, noise: Array, terms: tuple[str, ...], role: str, failures: Failures
) -> None:
    """Fail the samples in which the effects leave nothing of a column of `left` (B, k, n)."""
    _, T, redundant = bases(left)
    lost = T.diagonal(0, 1, 2) * noise > 1
    for i in (lost.any(axis=1) | (redundant > 0)).nonzero()[0].tolist():
        j = redundant[i] - 1 if redundant[i] else lost[i].argmax()
        alone = np.linalg.norm(left[i], axis=1) <= noise[i]
        if alone.any():
            cause = f"the fixed effects absorb the {role} {terms[alone.argmax()]}"
        else:
            cause = f"the fixed effects and the {role}s before it absorb {terms[j]}"
        failures.setdefault(i, RankDeficient(cause))


@kernel
def _demean_each(
    codes: Array, counts: Array, weights: Array, A: Array, noise: Array, stuck: Array
) -> None:
    for b in range(len(A)):
        s = b % len(codes)
        stuck[b] = not demean(codes[s], counts[s], weights[b % len(weights)], A[b], noise[b])
