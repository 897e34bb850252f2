import io
import json
from pathlib import Path

import pandas as pd
import pypdf
import pytest
import statsmodels.formula.api as smf

from estimators.core.registry import METHODS

FORMULA = ("--formula", "inlf ~ educ + age")
PLUGIN = """
import statsmodels.formula.api as smf
import mcsim

@mcsim.estimator
def counts(data, formula):
    return smf.poisson(formula, data).fit(disp=0)

@mcsim.estimator
def broken(y, X):
    return 1 / 0
"""


@pytest.fixture
def fit(command, mroz):
    mroz.to_csv("mroz.csv", index=False)
    return lambda *arguments: command("fit", "mroz.csv", *arguments)


@pytest.mark.parametrize("name", ["d.csv", "d.txt", "d.dta", "d.xlsx", "d.parquet"])
def test_json_from_every_kind_of_file(command, mroz, name):
    data = mroz[["wage", "educ"]]
    savers = {
        "d.csv": lambda: data.to_csv(name, sep=";", decimal=",", na_rep=".", encoding="utf-16"),
        "d.txt": lambda: data.rename(columns=str.upper).to_csv(name, sep="\t", na_rep="NA"),
        "d.dta": lambda: data.to_stata(name),
        "d.xlsx": lambda: data.to_excel(name, startrow=2),
        "d.parquet": lambda: data.to_parquet(name),
    }
    savers[name]()
    status, out, err = command("fit", name, "--method", "ols", "--formula", "wage ~ educ", "--json")
    ours, theirs = json.loads(out), smf.ols("wage ~ educ", data).fit()
    assert (status, ours["converged"], ours["nobs"]) == (0, True, 428)
    assert ours["params"] == pytest.approx(theirs.params.to_dict(), rel=1e-8)
    assert ours["se"] == pytest.approx(theirs.bse.to_dict(), rel=1e-8)
    assert "Dropped 325 of 753 rows: 325 with wage missing" in err


def test_a_bad_cell_stops_only_a_fit_that_uses_it(command):
    Path("d.csv").write_text("y,x,w\n1,1,1\n2,3,2a\n4,4,1\n3,7,2a\n5,9,1\n")
    start = ("fit", "d.csv", "--method", "ols", "--formula")
    assert command(*start, "y ~ x")[0] == 0
    status, _, err = command(*start, "y ~ w")
    assert status == 2
    assert "d.csv, line 3: '2a' in column 'w' is not a number" in err
    assert "w[T.2a]" in command(*start, "y ~ w", "--text", "w")[1]


def test_names_below_a_line_that_looks_like_them_get_a_hint(command):
    Path("d.csv").write_text("Exported,today\ny,x\n1,1\n2,3\n4,4\n")
    start = ("fit", "d.csv", "--method", "ols", "--formula", "y ~ x")
    assert "line 2: there is no column 'x'. If this line has the names" in command(*start)[2]
    assert command(*start, "--header", "2")[0] == 0


def test_one_method_prints_its_tests_and_diagnostics(fit, mroz):
    theirs = smf.ols(FORMULA[1], mroz).fit()
    lines = [line.split() for line in fit("--method", "ols", *FORMULA)[1].splitlines()]
    b, se, t, p = (getattr(theirs, key)["age"] for key in ("params", "bse", "tvalues", "pvalues"))
    low, high = theirs.conf_int().loc["age"]
    assert f"age {b:.4f} {se:.4f} {t:.2f} {p:.3f} {low:.4f} {high:.4f}".split() in lines
    assert ["R²", f"{theirs.rsquared:.4f}"] in lines


def test_every_format_has_the_numbers_and_the_user_s_text(fit, mroz):
    names = [f"t.{suffix}" for suffix in ("pdf", "tex", "md", "html", "csv")]
    looks = ("--label", "educ=School_% #1", "--terms", "educ", "--stars", "--title", "$5 & up")
    status, out, _ = fit("--method", "ols,sls", *FORMULA, *looks, *(f"--out={n}" for n in names))
    theirs = smf.ols(FORMULA[1], mroz).fit()
    value = f"{theirs.params['educ']:.4f}"
    pdf = pypdf.PdfReader(io.BytesIO(Path("t.pdf").read_bytes())).pages[0].extract_text()
    assert status == 0
    for text in (out, pdf, Path("t.html").read_text(encoding="utf-8")):
        assert value in text
        assert "School_% #1" in text
        assert "Intercept" not in text
    assert "$5 & up" in pdf
    assert rf"School\_\% \#1 & {value}" in Path("t.tex").read_text(encoding="utf-8")
    assert rf"| {value}\*\*\* |" in Path("t.md").read_text(encoding="utf-8")
    rows = pd.read_csv("t.csv").set_index(["fit", "kind", "term"])
    assert rows.loc[("ols", "coefficient", "age"), "se"] == pytest.approx(theirs.bse["age"])


def test_side_tables_are_printed(fit, mroz):
    flags = ("--effects", "average", "--means", "--sensitivity")
    formula = ("--formula", "city + I(age > 40) ~ wage + faminc")
    status, out, _ = fit("--method", "ols,sls", *formula, *flags)
    assert status == 0
    assert "Average marginal effects" in out
    assert out.count("Sensitivity of") == 4
    assert f"{mroz.dropna()['city'].mean():.4f}" in out.partition("Sample means")[2]


def test_a_failed_method_leaves_the_others_and_status_1(fit):
    status, out, err = fit("--method", "ols,probit", "--formula", "inlf ~ hours", "--json")
    ols, probit = json.loads(out)
    assert (status, ols["converged"], probit["converged"]) == (1, True, False)
    assert "probit failed: separation" in err


def test_a_plugin_s_estimators(fit, mroz, request):
    request.addfinalizer(lambda: [METHODS.pop(name) for name in ("counts", "broken")])
    Path("mine.py").write_text(PLUGIN)
    given = ("--plugin", "mine.py", "--formula", "kidsge6 ~ age", "--json")
    theirs = smf.poisson("kidsge6 ~ age", mroz).fit(disp=0)
    ours = json.loads(fit("--method", "counts", *given)[1])
    assert ours["se"] == pytest.approx(theirs.bse.to_dict())
    status, _, err = fit("--method", "broken", *given)
    assert status == 1
    assert "ZeroDivisionError: division by zero (mine.py, line 11)" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--out", "mroz.csv"), "would replace the data"),
        (("--out", "t.docx"), "must end in one of"),
        (("--format", "pdf"), "Use --out FILE.pdf"),
        (("--terms", "edu"), "Did you mean 'educ'"),
        (("--option", "cov=hc1", "--option", "cov=hc2"), "given twice"),
    ],
)
def test_bad_arguments_get_status_2(fit, arguments, message):
    status, out, err = fit("--method", "ols", *FORMULA, *arguments)
    assert (status, out) == (2, "")
    assert message in err
