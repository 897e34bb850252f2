"""The bootstrap around any estimator: it refits each sample's resamples and replaces the errors."""

import functools
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.bootstrap.intervals import Replicates, acceleration, infer
from estimators.bootstrap.plan import Plan, block_sizes, draws, jackknife
from estimators.core.batch import BatchFit
from estimators.core.errors import BadArgument, BadData, FitFailure, suggestion
from estimators.core.fit import Array
from mcsim.fits.calls import Streams
from mcsim.fits.failures import Failure
from mcsim.fits.parts import Part
from mcsim.study.terms import find_term

ROWS_AT_ONCE = 2**16  # resamples × rows in one call of an estimator
_VALUES_AT_ONCE = 2**16  # samples × estimates × resamples


Refit = Callable[[Iterable[Array], int], tuple[Array, Array]]
"""From each sample's draws (units, resamples), and that number, to the estimates and their errors,
each of shape (samples, k, resamples)."""


@dataclass
class Resampler:
    """What the bootstrap needs of `count` samples that have the same clusters.

    Attributes:
        units: The number of their clusters, or else of their rows.
        centre: The coefficients that are true of the resamples, if not the samples' estimates.
    """

    units: int
    refit: Refit
    centre: Array | None = None
    count: int = 1


Resamplers = Callable[[list[int], Streams], Resampler]
"""Gives a resampler for the first of some members of a part, or for the first several. The streams
are for the first one's refits."""


def of_one_sample(refit: Callable[[Array], Any]) -> Refit:
    """From a function of one sample's draws, which gives estimates and errors (k, resamples)."""

    def refit_each(draws: Iterable[Array], resamples: int) -> tuple[Array, Array]:
        params, se = refit(*draws)
        return params[None], se[None]

    return refit_each


def bootstrap(
    plan: Plan, part: Part, resamplers: Resamplers, failed: Container[int], streams: Streams
) -> dict[int, Failure]:
    """Give `part` the bootstrap's errors and intervals, and say for which members there are none.

    The members that have `failed` are passed over. `streams` go by position in the part too.
    """
    fit, count, null = part.fit, len(part.members), null_position(plan, part.names)
    sound = [j for j in range(count) if j not in failed]
    if plan.studentised and fit.se is None:
        return dict.fromkeys(sound, BadArgument("a t interval needs an estimator that has errors"))
    if plan.null and null is None:
        hint = suggestion(plan.null[0], part.names)
        return dict.fromkeys(sound, BadArgument(f"the bootstrap's null names no term. {hint}"))
    failures: dict[int, Failure] = {}
    found: list[BatchFit] = []
    size = max(1, _VALUES_AT_ONCE // (plan.resamples * len(part.names)))
    for first in range(0, count, size):
        some = slice(first, first + size)
        stars = Replicates.empty(fit.params[some], plan.resamples)
        waiting = [j for j in range(count)[some] if j not in failed]
        while waiting:
            done, failure = _resample(plan, resamplers, waiting, streams, stars, first)
            if failure is not None:
                failures |= dict.fromkeys(waiting[:done], failure)
            waiting = waiting[done:]
        se = None if fit.se is None else fit.se[some]
        found.append(infer(plan, fit.params[some], se, stars, null))
        for j, why in found[-1].failures.items():
            if first + j not in failed:
                failures.setdefault(first + j, why)
    _replace_errors(part, plan, found)
    return failures


def null_position(plan: Plan, names: tuple[str, ...]) -> int | None:
    term = find_term(plan.null[0], names) if plan.null else None
    return None if term is None else names.index(term)


def resampled_rows(units: Array, drawn: Array, most: int) -> Iterator[tuple[Array, Array, Array]]:
    """Draws of pairs as rows, for some equally long resamples at a time, of `most` rows in all.

    Yields their columns of `drawn`, their rows (resamples, length), and for each row a new label
    that tells the copies of a cluster apart.
    """
    sizes, order = np.bincount(units), np.argsort(units, kind="stable")
    starts, lengths = np.cumsum(sizes) - sizes, (sizes[:, None] * drawn).sum(axis=0)
    for length in np.unique(lengths).tolist():
        alike = np.flatnonzero(lengths == length)
        for columns in np.array_split(alike, min(len(alike), len(alike) * length // most + 1)):
            chosen = np.tile(np.arange(len(sizes)), len(columns)).repeat(
                drawn[:, columns].T.ravel()
            )
            copy = np.arange(len(chosen)).repeat(sizes[chosen])
            within = np.arange(len(copy)) - (np.cumsum(sizes[chosen]) - sizes[chosen])[copy]
            rows = order[starts[chosen][copy] + within].reshape(len(columns), length)
            copy = copy.reshape(rows.shape)
            yield columns, rows, copy - copy[:, :1]


def estimates_of(
    parts: Iterable[tuple[Part, Array]], failed: Iterable[int], names: tuple[str, ...], count: int
) -> Array:
    """The refits' estimates and errors (2, k, count), from parts and their positions."""
    found = np.full((2, len(names), count), np.nan)
    for part, at in parts:
        for j, name in enumerate(names):
            if name in part.names:
                found[0, j, at] = part.fit.params[:, part.names.index(name)]
                if part.fit.se is not None:
                    found[1, j, at] = part.fit.se[:, part.names.index(name)]
    found[:, :, list(failed)] = np.nan
    return found


def _of_refits(streams: Streams, j: int) -> Streams:
    """An estimator that draws goes on through its one stream, from refit to refit."""
    own = functools.cache(functools.partial(streams.rng, j))
    return Streams(lambda r: own())


def _resample(
    plan: Plan,
    resamplers: Resamplers,
    waiting: list[int],
    streams: Streams,
    stars: Replicates,
    first: int,
) -> tuple[int, Failure | None]:
    """Fill in `stars`, which start at member `first`, for some that are `waiting`.

    Returns how many those are, and why they have failed if they have.
    """
    if verdict := streams.begin(waiting[0]):
        return 1, verdict
    streams.seed(waiting[0])
    resampler = resamplers(
        waiting[:1] if streams.singly else waiting, _of_refits(streams, waiting[0])
    )
    members = waiting[: resampler.count]
    try:
        rngs = [streams.resampling(j) for j in members]
        _replicate(plan, resampler, rngs, stars, np.array(members) - first)
    except FitFailure as failure:
        return len(members), failure
    return len(members), None


def _replicate(
    plan: Plan, resampler: Resampler, rngs: list[np.random.Generator], stars: Replicates, at: Array
) -> None:
    if resampler.units < 2:
        raise BadData("a bootstrap needs at least two clusters or rows")
    done, blocks = 0, [draws(plan, resampler.units, rng) for rng in rngs]
    for size in block_sizes(plan, resampler.units):
        some = slice(done, done := done + size)
        stars.params[at, :, some], stars.se[at, :, some] = resampler.refit(map(next, blocks), size)
    if resampler.centre is not None:
        stars.centre[at] = resampler.centre
    if plan.interval == "bca":
        left_out = [
            resampler.refit([drawn] * len(at), drawn.shape[1])[0]
            for drawn in jackknife(resampler.units)
        ]
        stars.acceleration[at] = list(map(acceleration, np.concatenate(left_out, axis=2)))


def _replace_errors(part: Part, plan: Plan, found: list[BatchFit]) -> None:
    """`found` are the bootstrap's fits to consecutive members."""
    fit = part.fit
    fit.level, fit.interval = plan.level, None
    for field in ("se", "cov", "interval"):
        if getattr(found[0], field) is not None:
            setattr(fit, field, np.concatenate([getattr(own, field) for own in found]))
    if not plan.studentised:
        fit.df = found[0].df
    for name in found[0].extra:
        fit.extra = fit.extra | {name: np.concatenate([own.extra[name] for own in found])}
    for flag in found[0].flags:
        fit.flags[flag] = np.concatenate([own.flags[flag] for own in found])
    for j, single in enumerate(part.singles or ()):
        new = fit.one(j)
        for field in ("se", "cov", "interval", "level", "df", "extra", "flags"):
            setattr(single, field, getattr(new, field))
