"""What a regression table says below its coefficients."""

import math
from collections.abc import Iterable
from typing import Any

from mcsim.fitting.regression import Regression
from mcsim.fitting.style import Body, Style, diagnostic, p_value, stacked

_LONGEST_DETAIL = 24


def diagnostic_lines(fits: list[Regression | None], style: Style) -> Body:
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
        if name.endswith("p_value"):
            texts = [text and p_value(float(v)) for text, v in zip(texts, values, strict=True)]
        errors = [
            one.fit.extra_se.get(name, math.nan) if one and one.fit else math.nan for one in fits
        ]
        shown = [diagnostic(error, style, whole=False) for error in errors]
        if len(fits) == 1:
            body.append([style.spelled(name), *texts, *shown, "", "", "", ""])
        else:
            body += stacked([style.spelled(name)], texts, shown)
    return body + _wald_lines(fits, style)


def _wald_lines(fits: list[Regression | None], style: Style) -> Body:
    tests: list[dict[str, Any]] = [
        {} if not one or one.wald is None else one.wald.to_dict("index") for one in fits
    ]
    padding = [""] * 5 if len(fits) == 1 else []
    body: Body = []
    for hypothesis in dict.fromkeys(name for own in tests for name in own):
        found = [own.get(hypothesis) for own in tests]
        statistics = [diagnostic(test["statistic"], style, False) if test else "" for test in found]
        p_values = [p_value(test["p_value"]) if test else "" for test in found]
        body.append([f"Wald: {hypothesis}", *statistics, *padding])
        body.append(["its p-value", *p_values, *padding])
    return body


def _details(one: Regression, long: bool) -> dict[str, float | str]:
    """The details that fit a cell, or the `long` ones, which go in the note."""
    return {
        k: v
        for k, v in one.details.items()
        if (isinstance(v, str) and len(v) > _LONGEST_DETAIL) == long
    }


def remarks(fits: list[Regression], style: Style) -> Iterable[str]:
    """Dropped rows, flags and failures, each said once for all the fits that share it."""
    who: dict[str, list[str]] = {}
    for one in fits:
        texts = [f"failed ({one.failure})"] if one.fit is None else list(one.fit.flags)
        texts += ["did not converge"] if one.fit and not one.fit.converged else []
        texts += [f"{style.spelled(key)}: {text}" for key, text in _details(one, long=True).items()]
        if "absorb" in one.sample.arrays and (unused := len(one.sample.rows) - one.nobs):
            texts.append(f"left out {unused:,} rows that the fixed effects fit exactly")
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
