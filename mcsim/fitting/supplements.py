"""The tables of sample means and of sensitivity to missing covariates."""

import numpy as np

from mcsim.fitting.regression import Regression
from mcsim.fitting.style import Body, Style, diagnostic, stacked
from mcsim.report.table import Heading, Line, Table
from mcsim.report.text import Text, fixed


def means_tables(fits: list[Regression], style: Style) -> list[Table]:
    """A table for each sample, with a pair of columns for each way in which it was trimmed."""
    alike: dict[object, list[Regression]] = {}
    for one in fits:
        if one.means is not None and len(one.means):
            alike.setdefault((one.sample.rows.tobytes(), *one.means.index), []).append(one)
    tables = [_means(group, style) for group in alike.values()]
    for table, group in zip(tables, alike.values(), strict=True):
        whose = f" ({', '.join(one.name for one in group)})" if len(tables) > 1 else ""
        table.title = f"Sample means{whose}"
    return tables


def sensitivity_tables(fits: list[Regression], style: Style) -> list[Table]:
    return [_sensitivity(one, style) for one in fits if one.sensitivity is not None]


def _means(fits: list[Regression], style: Style) -> Table:
    trimmed: dict[bytes, list[Regression]] = {}
    for one in fits:
        if one.fit is not None and one.fit.kept is not None:
            trimmed.setdefault(np.asarray(one.fit.kept, bool).tobytes(), []).append(one)
    means = [
        one.means
        for one in (fits[0], *(own[0] for own in trimmed.values()))
        if one.means is not None
    ]
    columns = [means[0]["full"], *(frame["trimmed"] for frame in means[1:])]
    lines = {name: [column[name] for column in columns] for name in columns[0].index}
    counts = [len(fits[0].sample.rows), *(kept.count(1) for kept in trimmed)]
    body: Body = []
    for name, (full, *others) in (*lines.items(), ("observations", counts)):
        spell = "{:,}".format if isinstance(full, int) else style.numbers([full, *others])
        changes = (fixed(100 * (mean - full) / abs(full), 2) if full else "" for mean in others)
        pairs = zip(map(spell, others), changes, strict=True)
        body.append([style.label(name), spell(full), *(text for pair in pairs for text in pair)])
    titles = ["", "Full sample", *["Trimmed", "% change"] * len(trimmed)]
    header: list[list[tuple[Text, int]]] = [[(text, 1) for text in titles]]
    whose = [", ".join(one.label for one in own) for own in trimmed.values()]
    if len(whose) > 1:
        header.insert(0, [("", 1), ("", 1), *((text, 2) for text in whose)])
    note = f"The trimmed sample is that of {whose[0]}." if len(whose) == 1 else ""
    return Table(header, body, note=note, thin=False)


def _sensitivity(one: Regression, style: Style) -> Table:
    runs = one.sensitivity
    names, terms, extra = list(runs.covariates.index), style.shown(runs.params), list(runs.extra)
    spell = {term: style.numbers(runs.params[term], runs.se[term]) for term in terms}
    whole = {key: bool((runs.extra[key] % 1 == 0).all()) for key in extra}
    body: Body = []
    for j, pattern in enumerate(runs.params.index):
        values = [spell[term](runs.params[term].iloc[j]) for term in terms]
        values += [diagnostic(float(runs.extra[key].iloc[j]), style, whole[key]) for key in extra]
        errors = [spell[term](runs.se[term].iloc[j]) for term in terms] + [""] * len(extra)
        body += stacked([" ".join(pattern)], values, errors)

    def line(label: str, row: dict[str, float]) -> Line:
        return [style.label(label), *(spell[term](row[term]) for term in terms), *[""] * len(extra)]

    body.append(line("max difference", runs.max_difference))
    body += [Heading("High less low"), *(line(name, runs.main_effects.loc[name]) for name in names)]
    levels = "; ".join(
        f"{style.label(name)} {_level(low)} and {_level(high)} ({count:,} missing)"
        for name, low, high, count in runs.covariates.itertuples()
    )
    fraction = ""
    if len(runs.params) < 2 ** len(names):
        fraction = f" The runs are {len(runs.params)} of the {2 ** len(names):,} patterns."
    note = (
        "Missing values are set low (L) or high (H), "
        f"in this order: {levels}.{fraction} "
        f"Standard errors are in parentheses. The sample size is {runs.nobs:,}."
    )
    header: list[tuple[Text, int]] = [
        (text, 1) for text in ("Pattern", *map(style.label, terms), *map(style.spelled, extra))
    ]
    title = f"Sensitivity of {one.name} to missing covariates"
    return Table([header], body, title=title, note=note, thin=False)


def _level(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.6g}"
