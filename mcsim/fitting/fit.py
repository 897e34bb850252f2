"""Fitting registered estimators to a user's data."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from estimators.core.errors import BadArgument, BadData, FitFailure
from mcsim.errors import InputError, RunError
from mcsim.files.dataset import Dataset, Source
from mcsim.fitting.effects import marginal_effects, sample_means
from mcsim.fitting.hypotheses import add_wald_tests
from mcsim.fitting.output import Regressions
from mcsim.fitting.regression import Regression, estimate
from mcsim.fitting.request import Methods, has_option, requests
from mcsim.fitting.sample import select
from mcsim.fitting.sensitivity import missing_table
from mcsim.fitting.style import Style
from mcsim.notices import collecting, notify
from mcsim.spec.arguments import listed
from mcsim.study.plugin_files import load_plugins


@collecting()
def fit(
    data: Source,
    method: Methods,
    formula: str | Sequence[str] | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    subset: str | None = None,
    seed: int = 0,
    level: float = 0.95,
    effects: Literal["average", "means"] | None = None,
    by_variable: bool = False,
    wald: str | Sequence[str] | None = None,
    means: bool = False,
    sensitivity: bool = False,
    levels: Mapping[str, Sequence[Any]] | None = None,
    max_runs: int = 32,
    terms: str | Sequence[str] = (),
    labels: Mapping[str, str] | None = None,
    digits: int = 4,
    stars: bool = False,
    title: str = "",
    plugins: Sequence[str | os.PathLike[str]] = (),
    reading: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> Regressions:
    """Fit each method to each formula. `docs/data.md` describes the arguments.

    Args:
        data: A data file, or a DataFrame.
        method: "ols", "Robust=ols(cov=hc1)", a list of such, or a spec's `estimators` as a dict.
        formula: One or several; `a + b ~ x` has two outcomes.
        options, more_options: Given to every method that has them.
        effects: Add marginal effects, of each term or `by_variable`.
        wald: Hypotheses to test; "x = 0, z = 0" is one joint test.
        means: Add the means of the full and the trimmed sample.
        sensitivity: Refit with missing covariates at low and high `levels`.
        terms, labels, digits, stars, title: How the tables look.
        reading: How to read the file: encoding, separator, decimal, header, sheet, missing, text.

    Raises:
        InputError: The data, a formula or an option is wrong.
        RunError: No method gave an estimate. If only some fail, their `failure` says why.
    """
    _check(seed, level, effects, by_variable, digits)
    load_plugins(plugins)
    try:
        if wald is not None and has_option(method, "wald"):  # a method's own option wins
            more_options["wald"], wald = wald, None
        wanted = requests(method, formula, {**(options or {}), **more_options}, subset, level)
    except BadArgument as error:
        raise InputError(str(error)) from None
    dataset = Dataset.of(data, reading)
    fits = [Regression(r.label, r.panel, select(r.model, dataset), level) for r in wanted]
    _announce_dropped(fits)
    for one in fits:
        try:
            one.fit = estimate(one.sample, seed)
        except FitFailure as failure:
            one.failure = failure
            continue
        if one.fit.interval is not None or one.fit.level != 0.95:
            one.level = one.fit.level
        if effects:
            one.effects = marginal_effects(
                one.sample, one.fit, effects == "means", by_variable, level
            )
        if means:
            one.means = sample_means(one.sample, one.fit)
    for one in fits if sensitivity or levels else ():
        try:
            one.sensitivity = missing_table(one.sample.model, dataset, seed, max_runs, levels or {})
        except BadArgument as error:
            raise InputError(str(error), dataset.path) from None
        except FitFailure as failure:
            raise RunError(f"{one.name} failed on a completed data set: {failure}") from failure
    _announce_trouble(fits, bool(effects))
    add_wald_tests(fits, [wald] if isinstance(wald, str) else wald or ())
    style = Style(
        title,
        tuple(listed(terms)),
        digits,
        labels or {},
        "*" if stars else "",
        effects == "means",
        by_variable,
    )
    return Regressions(fits, style)


def _check(seed: int, level: float, effects: str | None, by_variable: bool, digits: int) -> None:
    faults = {
        f"the seed must be 0 or more, not {seed}": seed < 0,
        f"the level must lie between 0 and 1, such as 0.95, not {level:g}": not 0 < level < 1,
        f"effects are 'average' or 'means', not '{effects}'": effects
        not in (None, "average", "means"),
        "--by-variable needs --effects average or --effects means": by_variable and not effects,
        f"digits must be from 0 to 9, not {digits}": not 0 <= digits <= 9,
    }
    for cause, found in faults.items():
        if found:
            raise InputError(cause)


def _announce_dropped(fits: list[Regression]) -> None:
    who: dict[str, list[str]] = {}
    for one in fits:
        if one.sample.dropped:
            who.setdefault(one.sample.losses, []).append(one.name)
    for text, names in who.items():
        subject = "Dropped" if len(names) == len(fits) else f"{', '.join(names)}: dropped"
        notify(f"{subject} {text}.")


def _announce_trouble(fits: list[Regression], effects: bool) -> None:
    failed = [one for one in fits if one.failure]
    if len(failed) == len(fits) and not any(one.sensitivity for one in fits):
        cause = "\n".join(f"{one.name} failed: {one.failure}" for one in failed)
        kind = InputError if all(isinstance(one.failure, BadData) for one in failed) else RunError
        raise kind(cause) from failed[0].failure
    for one in fits:
        if one.fit is None:
            notify(f"{one.name} failed: {one.failure}")
        elif not one.fit.converged:
            notify(f"{one.name} did not converge.")
        elif effects and one.effects is None:
            notify(f"{one.name} has no marginal effects: its estimates give no response curve.")
