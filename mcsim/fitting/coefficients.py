"""Regression tables: one method in full, or several side by side."""

import math
from collections.abc import Callable

import pandas as pd

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.fitting.diagnostics import diagnostic_lines, remarks
from mcsim.fitting.regression import Regression
from mcsim.fitting.style import Body, Style, goes_by, p_value
from mcsim.fitting.supplements import means_tables, sensitivity_tables
from mcsim.report.table import Entry, Heading, Table
from mcsim.report.text import Text, fixed, plain

_STARS = "* p < 0.1, ** p < 0.05, *** p < 0.01."

Numbers = Callable[[Regression], pd.DataFrame]


def lay_out(fits: list[Regression], style: Style) -> list[Table]:
    """The estimates, then each further table that the fits have numbers for."""
    fitted = [one for one in fits if one.fit]
    known = [term for one in fitted for term in one.coefficients.index]
    known += [term for one in fitted if one.effects is not None for term in one.effects.index]
    for term in style.terms if fitted else ():
        if not any(goes_by(name, term) for name in known):
            raise InputError(f"there is no term '{term}'. {suggestion(term, dict.fromkeys(known))}")
    tables = []
    if fitted:
        table = _table(fitted, style, lambda one: one.coefficients, diagnostics=True)
        table.title = style.title or _title(fitted, style)
        table.note = " ".join(filter(None, [plain(table.note), *remarks(fits, style)]))
        tables.append(table)
    if having := [one for one in fits if one.effects is not None]:
        table = _table(having, style, lambda one: one.effects, diagnostics=False)
        table.title = (
            "Marginal effects at the means" if style.at_means else "Average marginal effects"
        )
        if len({one.label for one in having}) == 1 < len({one.label for one in fits}):
            table.title += f" by {having[0].label}"
        kind = (
            "A factor or 0/1 variable steps from its base level; any other is differentiated."
            if style.by_variable
            else "Each is the derivative in one term, with the others held fixed."
        )
        table.note = f"{kind} Errors are by the delta method. {plain(table.note)}".strip()
        if linear := dict.fromkeys(one.label for one in having if one.fit and not one.fit.link):
            table.note += f" Taken as linear in the coefficients: {', '.join(linear)}."
        tables.append(table)
    return tables + means_tables(fits, style) + sensitivity_tables(fits, style)


def _table(fits: list[Regression], style: Style, numbers: Numbers, diagnostics: bool) -> Table:
    labels = list(dict.fromkeys(one.label for one in fits))
    body: Body = []
    for panel in dict.fromkeys(one.panel for one in fits):
        own = {one.label: one for one in fits if one.panel == panel}
        across = [own.get(label) for label in labels]
        if panel:
            body.append(Heading(style.label(panel)))
        if len(labels) == 1:
            body += _in_full(numbers(own[labels[0]]), style)
        else:
            body += _side_by_side([one and numbers(one) for one in across], style)
        if diagnostics:
            body += diagnostic_lines(across, style)
    if len(labels) == 1:
        table = _without_empty_columns(_full_header(fits), body)
        notes = [fits[0].sample.model.method.summary] if diagnostics else []
    else:
        table = Table(_side_header(fits, labels, style), body, thin=False)
        notes = _bracket_notes([numbers(one) for one in fits], fits[0].level)
    if style.star:
        notes.append(_STARS)
        if untested := [one.label for one in fits if numbers(one)["p_value"].isna().all()]:
            notes.append(f"No t tests, and so no stars: {', '.join(dict.fromkeys(untested))}.")
    table.note = " ".join(filter(None, notes))
    return table


def _full_header(fits: list[Regression]) -> list[str]:
    ratio = "t" if all(one.fit and math.isfinite(one.fit.df) for one in fits) else "z"
    level = f"{100 * fits[0].level:g}%"
    return ["", "Estimate", "Std. error", ratio, "p-value", f"Lower {level}", f"Upper {level}"]


def _without_empty_columns(header: list[str], body: Body) -> Table:
    """A test, or a method without errors, fills only the first columns."""
    lines = [line for line in body if not isinstance(line, Heading)]
    used = [j for j in range(len(header)) if j < 2 or any(line[j] for line in lines)]
    kept: Body = [line if isinstance(line, Heading) else [line[j] for j in used] for line in body]
    return Table([[(header[j], 1) for j in used]], kept, thin=False)


def _side_header(
    fits: list[Regression], labels: list[str], style: Style
) -> list[list[tuple[Text, int]]]:
    header: list[list[tuple[Text, int]]] = [[(text, 1) for text in ("", *labels)]]
    outcomes = {one.label: style.label(one.outcome) for one in fits if not one.panel}
    if len(set(outcomes.values())) > 1:
        header.insert(0, [("", 1), *((outcomes.get(label, ""), 1) for label in labels)])
    return header


def _bracket_notes(tables: list[pd.DataFrame], level: float) -> list[str]:
    rows, notes = pd.concat(tables), []
    if rows["se"].notna().any():
        notes.append("Standard errors are in parentheses.")
    if (rows["lower"].notna() & rows["statistic"].isna()).any():
        notes.append(f"{100 * level:g}% confidence limits are in brackets.")
    return notes


def _in_full(table: pd.DataFrame, style: Style) -> Body:
    body: Body = []
    for term in style.shown(table.index):
        row = table.loc[term]
        spell = style.numbers([row.estimate], [row.se])
        ratio = fixed(row.statistic, 2) if math.isfinite(row.statistic) else ""
        test = p_value(row.p_value) if math.isfinite(row.p_value) else ""
        value, limits = _entry(row, spell, style), (spell(row.lower), spell(row.upper))
        body.append([style.label(term), value, spell(row.se), ratio, test, *limits])
    return body


def _side_by_side(tables: list[pd.DataFrame | None], style: Style) -> Body:
    body: Body = []
    for term in style.shown(term for table in tables if table is not None for term in table.index):
        rows = [t.loc[term] if t is not None and term in t.index else None for t in tables]
        present = [row for row in rows if row is not None]
        spell = style.numbers([row.estimate for row in present], [row.se for row in present])
        values = ["" if row is None else _entry(row, spell, style) for row in rows]
        body.append([style.label(term), *values])
        errors = ["" if row is None else _error(row, spell) for row in rows]
        limits = ["" if row is None else _own_limits(row, spell) for row in rows]
        body += [["", *texts] for texts in (errors, limits) if any(texts)]
    return body


def _error(row: pd.Series, spell: Callable[[float], str]) -> str:
    return f"({spell(row.se)})" if math.isfinite(row.se) else ""


def _own_limits(row: pd.Series, spell: Callable[[float], str]) -> str:
    """An interval that does not follow from the error, as a bootstrap's does not."""
    if math.isfinite(row.lower) and math.isnan(row.statistic) and row.se != 0:
        return f"[{spell(row.lower)}, {spell(row.upper)}]"
    return ""


def _entry(row: pd.Series, spell: Callable[[float], str], style: Style) -> Entry:
    stars = sum(row.p_value < limit for limit in (0.1, 0.05, 0.01))
    return Entry(spell(row.estimate), mark=style.star * stars)


def _title(fits: list[Regression], style: Style) -> str:
    labels, outcomes = {one.label for one in fits}, {one.outcome for one in fits}
    subject = (
        f" for {style.label(fits[0].outcome)}" if len(outcomes) == 1 and fits[0].outcome else ""
    )
    return f"Estimates{subject}" + (f" by {fits[0].label}" if len(labels) == 1 else "")
