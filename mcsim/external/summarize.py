"""Metrics of estimates that were simulated in another program."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.external.groups import Groups, read_groups
from mcsim.external.study import Request
from mcsim.external.summary import Summary
from mcsim.files.dataset import Dataset, Source
from mcsim.metrics.definitions import METRICS
from mcsim.metrics.measure import is_paired, require_metric
from mcsim.notices import collecting, notify
from mcsim.spec.arguments import listed
from mcsim.study.plugin_files import load_plugins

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
            The truth may differ from row to row.
        out: A folder for summary.csv, tables, figures and report.pdf.
        level, null: Of the intervals, and of the test of `null` at 1 - `level`.
        replication: The column that says which rows come from the same sample.
        reference: The method that ratios and differences compare with.
        reading: How to read the file, as for `fit`.
    """
    if not 0 < level < 1:
        raise InputError(f"the level must lie between 0 and 1, such as 0.95, not {level:g}")
    if not np.isfinite(null):
        raise InputError(f"--null must be a finite number, not {null}")
    if (lower is None) != (upper is None):
        raise InputError("give both --lower and --upper, or neither")
    if reference is not None and not (replication and by):
        raise InputError("--reference needs --by, and --replication to pair the methods' rows")
    names = list(dict.fromkeys(listed(by)))
    if clash := [name for name in names if name in _OWN_COLUMNS]:
        raise InputError(f"summary.csv has its own column '{clash[0]}'; rename the one in the data")
    load_plugins(plugins)
    asked = [require_metric(name) for name in dict.fromkeys(listed(metrics))]
    sources = {"estimate": estimate, "se": se, "truth": truth}
    sources |= {"df": df, "lower": lower, "upper": upper}
    with collecting() as notices:
        dataset = Dataset.of(data, reading)
        groups = read_groups(dataset, sources, names, replication)
        wanted = asked or _usual_metrics(groups)
        if reference is None:
            wanted = [name for name in wanted if not is_paired(name)]
        _require_all(asked, wanted)
        request = Request(estimate, str(truth), wanted, level, float(null), reference, dataset.path)
        summary = Summary(groups, request, notices)
        _require_all(asked, list(summary.summary["metric"]))
        if summary.failed:
            notify(summary.failed)
        if out is not None:
            summary.save(out)
    return summary


def _usual_metrics(groups: Groups) -> list[str]:
    usual = [name for name, metric in METRICS.items() if metric.built_in and not metric.yields]
    if not any(np.nan_to_num(own.get("truth", 0)).any() for own in groups.numbers.values()):
        usual.remove("relative_bias")
    return usual + _PAIRED


def _require_all(asked: list[str], found: list[str]) -> None:
    for name in asked:
        if name not in found:
            needs = (
                "--reference and a second method" if is_paired(name) else "--truth, --se or both"
            )
            raise InputError(f"'{name}' cannot be worked out; it needs {needs}")
