"""Metrics of estimates that were simulated in another program."""

import logging
import os
from collections.abc import Mapping, Sequence
from typing import Any

from estimators.core.errors import suggestion
from mcsim.data.groups import Groups, Key, group_draws
from mcsim.data.request import listed
from mcsim.data.summary import Summary
from mcsim.errors import InputError
from mcsim.files.dataset import Dataset, Source
from mcsim.metrics.definitions import METRICS
from mcsim.metrics.draws import Measured
from mcsim.metrics.measure import is_paired, measure, require_metric
from mcsim.study.cells import shown
from mcsim.study.loading import load_plugins

log = logging.getLogger(__name__)

_PAIRED = ["bias_difference", "sd_ratio", "rmse_ratio"]
_OWN_COLUMNS = ("metric", "value", "mcse", "n_ok", "n_failed")


def summarize(
    data: Source,
    estimate: str,
    *,
    se: str | None = None,
    truth: float | str | None = None,
    by: str | Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    metrics: str | Sequence[str] = (),
    level: float = 0.95,
    null: float = 0.0,
    df: float | str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    replication: str | None = None,
    reference: str | float | None = None,
    plugins: Sequence[str | os.PathLike[str]] = (),
    reading: Mapping[str, Any] | None = None,
) -> Summary:
    """Every metric that applies, with its Monte Carlo error, for each group of `by`.

    Args:
        data: A file or DataFrame with a row for each estimate. A missing one is a failed fit.
        estimate, se, truth, df, lower, upper: Each is a column, an expression or a number.
        out: A folder for summary.csv, tables, figures and report.pdf.
        level, null: Of the intervals, and of the test of `null` at 1 - `level`.
        replication: The column that says which rows come from the same sample.
        reference: The method that ratios and differences compare with.
        reading: How to read the file, as for `fit`.
    """
    if not 0 < level < 1:
        raise InputError(f"the level must lie between 0 and 1, such as 0.95, not {level:g}")
    if (lower is None) != (upper is None):
        raise InputError("give both --lower and --upper, or neither")
    if reference is not None and not (replication and by):
        raise InputError("--reference needs --by, and --replication to pair the methods' rows")
    names = list(dict.fromkeys(listed(by)))
    if clash := [name for name in names if name in _OWN_COLUMNS]:
        raise InputError(f"summary.csv has its own column '{clash[0]}'; rename the one in the data")
    load_plugins(plugins)
    asked = [require_metric(name) for name in dict.fromkeys(listed(metrics))]
    dataset = Dataset.of(data, reading)
    columns = {
        "estimate": estimate,
        "se": se,
        "truth": truth,
        "df": df,
        "lower": lower,
        "upper": upper,
    }
    groups = group_draws(
        dataset, columns, names, replication, level=level, test_level=1 - level, null=null
    )
    if not asked:
        zero = not any(draws.truth for draws in groups.draws.values())
        usual = [name for name, metric in METRICS.items() if metric.built_in]
        usual = [name for name in usual if not (zero and name == "relative_bias")] + _PAIRED
    results = _measure(groups, asked or usual, reference)
    for name in asked:
        if not any(name in own for own in results.values()):
            needs = (
                "--reference and a second method" if is_paired(name) else "--truth, --se or both"
            )
            raise InputError(f"'{name}' cannot be worked out; it needs {needs}")
    summary = Summary(groups, results, estimate, dataset.path, reference)
    if summary.failed:
        log.warning("%s", summary.failed)
    if out is not None:
        summary.save(out)
    return summary


def _measure(
    groups: Groups, metrics: list[str], reference: object
) -> dict[Key, dict[str, Measured]]:
    parts = {key: groups.split(key) for key in groups.draws}
    bases = {
        setting: key
        for key, (setting, method) in parts.items()
        if reference is not None and shown(method) == shown(reference)
    }
    if reference is not None and not bases:
        methods = dict.fromkeys(shown(method) for _, method in parts.values())
        column = groups.by[groups.method or 0]
        raise InputError(f"'{column}' is never '{reference}'. {suggestion(reference, methods)}")
    results: dict[Key, dict[str, Measured]] = {}
    for key, draws in groups.draws.items():
        base = bases.get(parts[key][0], key)
        other = None if base == key else groups.draws[base]
        found = {name: measure(name, draws, other) for name in metrics}
        results[key] = {name: result for name, result in found.items() if result is not None}
    return results
