"""The commands for users' own data."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from mcsim.cli.options import Out
from mcsim.errors import InputError

Plugins = Annotated[
    list[Path] | None,
    Option("--plugin", metavar="FILE", help="A Python file of your own functions."),
]
Level = Annotated[float, Option(metavar="P", help="The level of confidence intervals.")]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Of a text file, such as cp1251. Default: detected.")
]
Separator = Annotated[
    str | None, Option(metavar="CHAR", help="A character, tab or space. Default: detected.")
]
Decimal = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark. Default: detected.")
]
Header = Annotated[
    int | None,
    Option(metavar="LINE", min=1, help="The line of the column names. Default: detected."),
]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="A sheet, a file in an archive, or an R data frame.")
]
Missing = Annotated[
    list[str] | None,
    Option(metavar="CODE", help="A cell that stands for a missing value, such as -99."),
]
Words = Annotated[
    list[str] | None,
    Option("--text", metavar="COL", help="A column to read as words, not numbers."),
]


def fit(
    data: Annotated[
        Path, Argument(metavar="DATA", help="A table: CSV, Excel, Stata, Parquet and more.")
    ],
    method: Annotated[
        list[str],
        Option(
            metavar="NAME",
            help="ols, or with a label and options: 'Robust=ols(cov=hc1)'. May be repeated.",
        ),
    ],
    formula: Annotated[
        list[str] | None,
        Option(
            metavar="F",
            help="'y ~ x + log(w) + C(g)'; 'a + b ~ x' has two outcomes. May be repeated.",
        ),
    ] = None,
    option: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="For every method that has it; see `mcsim list`."),
    ] = None,
    subset: Annotated[str | None, Option(metavar="CONDITION", help="Use only these rows.")] = None,
    seed: Annotated[int, Option(metavar="S", help="For methods that draw at random.")] = 0,
    level: Level = 0.95,
    effects: Annotated[
        str | None, Option(metavar="average|means", help="Add marginal effects.")
    ] = None,
    by_variable: Annotated[
        bool, Option("--by-variable", help="Effects of variables, not of terms.")
    ] = False,
    wald: Annotated[
        list[str] | None,
        Option(metavar="HYPOTHESIS", help="Test 'x = 0, z = 0' jointly. May be repeated."),
    ] = None,
    means: Annotated[
        bool, Option("--means", help="Add the means of the full and the trimmed sample.")
    ] = False,
    sensitivity: Annotated[
        bool, Option("--sensitivity", help="Refit with missing covariates set low and high.")
    ] = False,
    levels: Annotated[
        list[str] | None,
        Option(metavar="COL=LOW,HIGH", help="For --sensitivity. Default: the quartiles."),
    ] = None,
    max_runs: Annotated[int, Option(metavar="N", help="The most refits of --sensitivity.")] = 32,
    terms: Annotated[
        list[str] | None, Option(metavar="TERM[,TERM]", help="Show only these in the tables.")
    ] = None,
    label: Annotated[
        list[str] | None,
        Option(metavar="TERM=TEXT", help="What the tables call a term or an outcome."),
    ] = None,
    digits: Annotated[int, Option(metavar="D", help="Decimals; tiny numbers get more.")] = 4,
    stars: Annotated[
        bool, Option("--stars", help="Mark p-values below 0.1, 0.05 and 0.01.")
    ] = False,
    title: Annotated[str, Option(metavar="TEXT", help="The table's title.")] = "",
    form: Annotated[
        str,
        Option("--format", metavar="NAME", help="Print text, latex, markdown, html, csv or json."),
    ] = "text",
    json: Annotated[bool, Option("--json", help="The same as --format json.")] = False,
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE", help="Also write a .pdf, .tex, .md, .html, .txt, .csv or .json file."
        ),
    ] = None,
    plugin: Plugins = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
    header: Header = None,
    sheet: Sheet = None,
    missing: Missing = None,
    text: Words = None,
) -> None:
    """Fit estimators to your own data, and print a regression table."""
    from mcsim.fitting.fit import fit
    from mcsim.fitting.output import format_of
    from mcsim.spec.arguments import pairs, split

    for path in out or ():
        format_of(path)
        if path.resolve() == data.resolve():
            raise InputError("--out would replace the data; choose another name", path)
    result = fit(
        data,
        method,
        formula,
        options=pairs(option or ()),
        subset=subset,
        seed=seed,
        level=level,
        effects=effects,  # type: ignore[arg-type]
        by_variable=by_variable,
        wald=wald or None,
        means=means,
        sensitivity=sensitivity,
        levels={name: split(pair) for name, pair in pairs(levels or ()).items()},
        max_runs=max_runs,
        terms=terms or (),
        labels=pairs(label or ()),
        digits=digits,
        stars=stars,
        title=title,
        plugins=plugin or (),
        reading=_reading(encoding, separator, decimal, header, sheet, missing or (), text or ()),
    )
    print(result.render("json" if json else form), end="")
    for path in out or ():
        result.save(path)
    if any(one.failure for one in result):
        raise Exit(1)


def summarize(
    file: Annotated[Path, Argument(metavar="FILE", help="A table with a row for each estimate.")],
    estimate: Annotated[
        str, Option(metavar="COL", help="The estimates; a missing one is a failed fit.")
    ],
    se: Annotated[str | None, Option(metavar="COL", help="Their standard errors.")] = None,
    truth: Annotated[
        str | None, Option(metavar="X", help="The true value: a number, a column or an expression.")
    ] = None,
    by: Annotated[
        list[str] | None,
        Option(metavar="COL[,COL]", help="The columns that tell methods and settings apart."),
    ] = None,
    out: Out = None,
    metrics: Annotated[
        list[str] | None, Option(metavar="NAME[,NAME]", help="Default: all that apply.")
    ] = None,
    level: Level = 0.95,
    null: Annotated[float, Option(metavar="X", help="The value that `rejection` tests.")] = 0.0,
    df: Annotated[
        str | None,
        Option(metavar="X", help="Degrees of freedom: a number or a column. Default: normal."),
    ] = None,
    lower: Annotated[
        str | None, Option(metavar="COL", help="The methods' own lower confidence limits.")
    ] = None,
    upper: Annotated[str | None, Option(metavar="COL", help="The upper ones.")] = None,
    replication: Annotated[
        str | None, Option(metavar="COL", help="Says which rows share a sample.")
    ] = None,
    reference: Annotated[
        str | None, Option(metavar="METHOD", help="Add ratios and differences against this one.")
    ] = None,
    plugin: Plugins = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
    header: Header = None,
    sheet: Sheet = None,
    missing: Missing = None,
    text: Words = None,
) -> None:
    """Metrics, tables and plots for estimates that were simulated elsewhere."""
    import logging

    from mcsim.external.summarize import summarize

    folder = out or Path("reports", file.stem.strip(".") or "summary")
    result = summarize(
        file,
        estimate,
        se=se,
        truth=truth,
        by=by or (),
        out=folder,
        metrics=metrics or (),
        level=level,
        null=null,
        df=df,
        lower=lower,
        upper=upper,
        replication=replication,
        reference=reference,
        plugins=plugin or (),
        reading=_reading(encoding, separator, decimal, header, sheet, missing or (), text or ()),
    )
    print(result)
    logging.getLogger(__name__).warning(
        "Wrote summary.csv, tables, figures and report.pdf to %s.", folder
    )


def _reading(*values: object) -> dict[str, object]:
    names = ("encoding", "separator", "decimal", "header", "sheet", "missing", "text")
    return dict(zip(names, values, strict=True))
