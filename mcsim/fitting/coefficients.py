"""Regression tables: one method in full, or several side by side."""

import math
from collections.abc import Callable, Iterable

import pandas as pd

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.fitting.regression import Regression
from mcsim.fitting.style import Body, Style, diagnostic, goes_by, stacked
from mcsim.fitting.supplements import means_tables, sensitivity_tables
from mcsim.report.table import Entry, Heading, Table
from mcsim.report.text import Text, fixed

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
        table.note = " ".join(filter(None, [table.note, *_remarks(fits, style)]))
        tables.append(table)
    if having := [one for one in fits if one.effects is not None]:
        table = _table(having, style, lambda one: one.effects, diagnostics=False)
        table.title = (
            "Marginal effects at the means" if style.at_means else "Average marginal effects"
        )
        kind = (
            "A factor or 0/1 variable steps from its base level; any other is differentiated."
            if style.by_variable
            else "Each is the derivative in one term, with the others held fixed."
        )
        table.note = f"{kind} Errors are by the delta method. {table.note}".strip()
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
        body += [Heading(style.label(panel))] * bool(panel)
        if len(labels) == 1:
            body += _in_full(numbers(own[labels[0]]), style)
        else:
            body += _side_by_side([one and numbers(one) for one in across], style)
        body += _diagnostics(across, style) if diagnostics else []
    notes = [_STARS] if style.star else []
    if len(labels) == 1:
        ratio = "t" if all(one.fit and math.isfinite(one.fit.df) for one in fits) else "z"
        level = f"{100 * fits[0].level:g}%"
        columns = ["Estimate", "Std. error", ratio, "p-value", f"Lower {level}", f"Upper {level}"]
        header: list[list[tuple[Text, int]]] = [[(text, 1) for text in ("", *columns)]]
        notes = [fits[0].sample.model.method.summary] * diagnostics + notes
    else:
        header = [[(text, 1) for text in ("", *labels)]]
        notes.insert(0, "Standard errors are in parentheses.")
        bare = [
            one for one in fits if one.fit and one.fit.se is None and one.fit.interval is not None
        ]
        if bare and diagnostics:
            notes.insert(1, f"{100 * bare[0].level:g}% confidence limits are in brackets.")
        outcomes = {one.label: style.label(one.outcome) for one in fits if not one.panel}
        if len(set(outcomes.values())) > 1:
            header.insert(0, [("", 1), *((outcomes.get(label, ""), 1) for label in labels)])
    return Table(header, body, note=" ".join(filter(None, notes)), thin=False)


def _in_full(table: pd.DataFrame, style: Style) -> Body:
    body: Body = []
    for term in style.shown(table.index):
        row = table.loc[term]
        spell = style.numbers([row.estimate], [row.se])
        p_value = "<0.001" if row.p_value < 0.0005 else fixed(row.p_value, 3)
        tests = [fixed(row.statistic, 2), p_value] if math.isfinite(row.statistic) else ["", ""]
        value = _entry(row, spell, style)
        limits = spell(row.lower), spell(row.upper)
        body.append([style.label(term), value, spell(row.se), *tests, *limits])
    return body


def _side_by_side(tables: list[pd.DataFrame | None], style: Style) -> Body:
    body: Body = []
    for term in style.shown(term for table in tables if table is not None for term in table.index):
        rows = [t.loc[term] if t is not None and term in t.index else None for t in tables]
        present = [row for row in rows if row is not None]
        spell = style.numbers([row.estimate for row in present], [row.se for row in present])
        values = ["" if row is None else _entry(row, spell, style) for row in rows]
        body.append([style.label(term), *values])
        if any(errors := ["" if row is None else _error(row, spell) for row in rows]):
            body.append(["", *errors])
    return body


def _error(row: pd.Series, spell: Callable[[float], str]) -> str:
    if math.isfinite(row.se):
        return f"({spell(row.se)})"
    return f"[{spell(row.lower)}, {spell(row.upper)}]" if math.isfinite(row.lower) else ""


def _diagnostics(fits: list[Regression | None], style: Style) -> Body:
    """Lines for the number of rows, and for whatever else any of the methods reports."""
    found = [
        {"observations": one.nobs} | one.fit.extra | _details(one, long=False)
        if one and one.fit
        else {}
        for one in fits
    ]
    body: Body = [[""] * (1 + (len(fits) if len(fits) > 1 else 6))]
    for name in dict.fromkeys(name for own in found for name in own):
        values = [own.get(name, "") for own in found]
        whole = all(isinstance(value, str) or value % 1 == 0 for value in values)
        texts = [diagnostic(value, style, whole) for value in values]
        errors = [
            one.fit.extra_se.get(name, math.nan) if one and one.fit else math.nan for one in fits
        ]
        shown = [diagnostic(error, style, whole=False) for error in errors]
        if len(fits) == 1:
            body.append([style.spelled(name), *texts, *shown, "", "", "", ""])
        else:
            body += stacked([style.spelled(name)], texts, shown)
    return body


def _details(one: Regression, long: bool) -> dict[str, float | str]:
    """The details that fit a cell, or the `long` ones, which go in the note."""
    return {k: v for k, v in one.details.items() if (isinstance(v, str) and len(v) > 16) == long}


def _entry(row: pd.Series, spell: Callable[[float], str], style: Style) -> Entry:
    stars = sum(row.p_value < limit for limit in (0.1, 0.05, 0.01))
    return Entry(spell(row.estimate), mark=style.star * stars)


def _title(fits: list[Regression], style: Style) -> str:
    labels, outcomes = {one.label for one in fits}, {one.outcome for one in fits}
    subject = (
        f" for {style.label(fits[0].outcome)}" if len(outcomes) == 1 and fits[0].outcome else ""
    )
    return f"Estimates{subject}" + (f" by {fits[0].label}" if len(labels) == 1 else "")


def _remarks(fits: list[Regression], style: Style) -> Iterable[str]:
    """Dropped rows, flags and failures, each said once for all the fits that share it."""
    who: dict[str, list[str]] = {}
    for one in fits:
        texts = [f"failed ({one.failure})"] if one.fit is None else list(one.fit.flags)
        texts += ["did not converge"] if one.fit and not one.fit.converged else []
        texts += [f"{style.spelled(key)}: {text}" for key, text in _details(one, long=True).items()]
        if one.sample.dropped:
            texts.append(f"dropped {one.sample.losses}")
        for text in texts:
            who.setdefault(text, []).append(one.name)
    for text, names in who.items():
        yield (
            f"{text[:1].upper()}{text[1:]}."
            if len(names) == len(fits)
            else f"{', '.join(names)}: {text}."
        )
