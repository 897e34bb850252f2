"""What `mcsim.fit` returns."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.fitting.coefficients import lay_out
from mcsim.fitting.regression import Regression
from mcsim.fitting.style import Style
from mcsim.report.printing import written
from mcsim.report.records import Records
from mcsim.store.disk import write_atomically

FORMATS = {
    ".txt": "text",
    ".tex": "latex",
    ".md": "markdown",
    ".csv": "csv",
    ".json": "json",
    ".html": "html",
    ".pdf": "pdf",
}


def format_of(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"the name must end in one of {', '.join(FORMATS)}", path)
    return FORMATS[path.suffix.lower()]


class Regressions:
    """The fits of one call, by position or name. It prints as its tables."""

    def __init__(self, fits: list[Regression], style: Style):
        self.fits, self._style = fits, style

    def __iter__(self) -> Iterator[Regression]:
        return iter(self.fits)

    def __len__(self) -> int:
        return len(self.fits)

    def __getitem__(self, key: int | str) -> Regression:
        if isinstance(key, int):
            return self.fits[key]
        named = {one.name: one for one in self.fits}
        if key not in named:
            raise KeyError(f"there is no fit '{key}'. {suggestion(key, named)}")
        return named[key]

    @property
    def params(self) -> Any:
        """The estimates by term: a Series for one fit, and a column each for several."""
        return self._by_term("estimate")

    @property
    def se(self) -> Any:
        """Their standard errors, in the same shape."""
        return self._by_term("se")

    @property
    def frame(self) -> pd.DataFrame:
        """Every number in long form, in full precision; `kind` says which table it is from."""
        parts = [
            table.rename_axis("term")
            .reset_index()
            .assign(fit=one.label, outcome=one.outcome, kind=kind)
            for one in self.fits
            for kind, table in _numbers(one)
            if len(table)
        ]
        keys = ["fit", "outcome", "kind", "term"]
        frame = pd.concat(parts, ignore_index=True)
        return frame.reindex(columns=[*keys, *self.fits[0].coefficients.columns])

    def render(self, form: str = "text") -> str:
        """The results as text, latex, markdown, html, csv or json."""
        if form == "json":
            fits = [one.to_dict() for one in self.fits]
            return json.dumps(fits if len(fits) > 1 else fits[0], indent=2, default=str) + "\n"
        if form == "csv":
            frame = self.frame
            return Records(list(frame), frame.astype(object).to_numpy().tolist()).csv()
        if form not in (forms := [name for name in FORMATS.values() if name != "pdf"]):
            hint = "Use --out FILE.pdf." if form == "pdf" else suggestion(form, forms)
            raise InputError(f"cannot print the format '{form}'. {hint}")
        return written(lay_out(self.fits, self._style), form)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .pdf, .tex, .md, .html, .txt, .csv or .json file."""
        path = Path(path)
        form = format_of(path)
        write_atomically(path, self._pdf() if form == "pdf" else self.render(form))

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_html_(self) -> str:
        return self.render("html")

    def _by_term(self, column: str) -> Any:
        columns = {one.name: one.coefficients[column] for one in self.fits}
        return pd.concat(columns, axis=1).squeeze(axis=1)

    def _pdf(self) -> bytes:
        from mcsim.report.pdf import Document

        data = self.fits[0].sample.data
        source = f"{data.path.name}, {len(data):,} rows" if data.path else f"{len(data):,} rows"
        document = Document(self._style.title or "Estimates", source)
        star = self._style.star and "∗"  # an asterisk, raised once more, is too small to see
        for j, table in enumerate(lay_out(self.fits, self._style._replace(title="", star=star)), 1):
            table.number = f"Table {j}"
            document.table(table)
        return document.render()


def _numbers(one: Regression) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "coefficient", one.coefficients
    if one.fit is not None:
        details = {key: value for key, value in one.details.items() if not isinstance(value, str)}
        values = pd.Series(one.fit.extra | details | {"nobs": one.nobs}, dtype=float)
        yield (
            "diagnostic",
            values.to_frame("estimate").assign(se=pd.Series(one.fit.extra_se, dtype=float)),
        )
    if one.wald is not None:
        yield "wald", one.wald
    if one.effects is not None:
        yield "effect", one.effects
    for name, values in () if one.means is None else one.means.items():
        yield f"{name} mean", values.to_frame("estimate")
    if (runs := one.sensitivity) is not None:
        for j, pattern in enumerate(runs.params.index):
            kind = " ".join(map("{}={}".format, runs.covariates.index, pattern))
            values = pd.concat([runs.params.iloc[j], runs.extra.iloc[j]])
            yield kind, values.to_frame("estimate").assign(se=runs.se.iloc[j])
