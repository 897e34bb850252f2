import csv

import numpy as np
import pandas as pd
import pytest

from mcsim.language.expression import parse
from mcsim.report.exhibits import plan_exhibits
from mcsim.report.notation import equation
from mcsim.report.pdf import Document
from mcsim.report.table import Entry, Table
from tests.mcsim.report.reading import pages
from tests.mcsim.support import row, run, spec, write_spec

NASTY = r"#read(x) $a_b$ 5% & \x [b]c[/b] *d* <e> @f"


def test_users_text_stays_text_everywhere(cli, tmp_path):
    write_spec(
        tmp_path,
        title=f"T {NASTY}",
        estimators={
            label: {"method": "ols", "formula": "y ~ x"} for label in (NASTY, "=1+1", "_a\x1b[2J")
        },
        tables=[{"title": f"C {NASTY}"}],
        figures=[{"metrics": "bias", "x_label": f"X {NASTY}", "log_x": True}],
    )
    result, out = cli("run", "study.yaml", "--out", "out", "--jobs", 1), tmp_path / "out"
    assert result.status == 0 and f"C {NASTY}" in result.out and "\x1b" not in result.out
    text = " ".join(pages(out / "report.pdf"))
    assert all(f"{lead} {NASTY}" in text for lead in "TCX")
    assert "_a" in pages(out / "figures/figure_1.pdf")[0]
    assert (
        r"\#read(x) \$a\_b\$ 5\% \& \textbackslash{}x {[}b{]}"
        in (out / "tables/table_1.tex").read_text()
    )
    assert r"\#read(x) \$a\_b\$ 5% \& \\x \[b\]" in (out / "tables/table_1.md").read_text()
    for name in ("summary.csv", "tables/table_1.csv"):
        cells = {
            cell for line in csv.reader((out / name).read_text().splitlines()) for cell in line
        }
        assert {NASTY, "'=1+1"} <= cells and "=1+1" not in cells


def test_a_table_holds_the_summarys_numbers_where_the_layout_says(tmp_path):
    (tmp_path / "printed.csv").write_text("n,estimator,metric,value\n30,b,rmse,7.00\n")
    layout = {
        "name": "table_4",
        "panels": ["n"],
        "rows": ["metric"],
        "columns": ["estimator"],
        "estimators": ["b", "a"],
        "digits": 6,
    }
    estimators = {
        "a": {"method": "ols", "formula": "y ~ x"},
        "b": {"method": "ols", "formula": "y ~ 0 + x"},
    }
    path = write_spec(
        tmp_path, estimators=estimators, tables=[layout], figures=[], published="printed.csv"
    )
    results = run(path, tmp_path / "out", report=True)
    table = pd.read_csv(tmp_path / "out/tables/table_4.csv").set_index(["panel", "Metric"])
    assert list(table.columns) == ["b", "b mcse", "b printed", "a", "a mcse"]
    ours = row(results, n=30, estimator="b", metric="rmse")
    np.testing.assert_allclose(
        table.loc["n = 30", "RMSE"][:3], [ours.value, ours.mcse, 7], atol=5e-7
    )
    text = " ".join(pages(tmp_path / "out/report.pdf"))
    order = [
        "Of 1 printed value, 0 are confirmed and 1 differs",
        "Design",
        "Table 4",
        "≠ [7.00]",
        "Appendix",
        "Seed 1",
    ]
    assert sorted(order, key=text.index) == order
    assert f"{ours.value:.6f}" in results._repr_html_()


def test_a_long_table_repeats_its_header_and_a_wide_one_is_split():
    document = Document("Title")
    document.table(
        Table.simple(["Label", "Heading"], [[f"row{j}", Entry("1.5")] for j in range(200)])
    )
    texts = pages(document.render())
    assert len(texts) > 2 and all("Heading" in text for text in texts) and "row199" in texts[-1]
    document = Document("Title")
    document.table(
        Table.simple(["Label", *(f"c{j}" for j in range(20))], [["stub", *[Entry("1.5")] * 20]])
    )
    (text,) = pages(document.render())
    assert text.count("stub") == 3 and text.count("1.5") == 20


@pytest.mark.parametrize(
    "source",
    [
        "-(a + b) * -c**2 / (1 - sigma_z1) % 3 // 2 + 1e-20 + 1e999",
        'where(a > 0 and not b or c in [1, 2], `x "#y\\`, "$") + (1 if true else [1, 2][0])',
        "multivariate_normal([0, 0], [[1, rho], [rho, 1]]) + normal() + normal(sd=2) + choice([])",
        "lag(x_1, 2) + lag(y, by=g) + student_t(3)**2 + abs(sqrt(floor(row()))) + pi * inf",
    ],
)
def test_every_construct_can_be_typeset(source):
    document = Document("Title")
    document.equations([equation(("outcome", "beta0"), parse(source))])
    assert "=" in pages(document.render())[0]


def test_figures_show_the_summarys_numbers(tmp_path):
    figures = [
        {"metrics": "rmse", "x": "sqrt(n)", "lines": ["k"]},
        {"kind": "heatmap", "metrics": "rmse", "x": "n", "y": "k"},
        {"kind": "nested_loop", "metrics": "rmse"},
        {"kind": "zip", "where": "n == 36 and k == 2"},
        {"kind": "distribution", "where": "n == 36 and k == 2"},
        {
            "kind": "curves",
            "where": "n == 36 and k == 2",
            "range": [0, 1],
            "curves": {"fit": "estimate(ols, x) * x"},
        },
    ]
    source = spec(
        replications=200,
        grid={"n": [36, 16], "k": [1, 2]},
        metrics=["rmse", "coverage"],
        figures=figures,
        tables=[],
    )
    results = run(source, tmp_path)
    line, heat, loop, zipped, density, curve = (
        each.exhibit.panels[0] for each in plan_exhibits(results._findings)
    )
    rmse = results.summary.query("metric == 'rmse'").value.to_numpy()
    np.testing.assert_array_equal([line.series[1].x, line.series[1].y], [[4, 6], rmse[[3, 1]]])
    np.testing.assert_array_equal(heat.heat.values, rmse.reshape(2, 2).T)
    np.testing.assert_array_equal(loop.series[0].y, rmse)
    assert zipped.intervals.covers.mean() == row(results, n=36, k=2, metric="coverage").value
    assert np.trapezoid(density.series[0].y, density.series[0].x) == pytest.approx(1, abs=0.02)
    first = results.estimates.query("n == 36 and k == 2 and replication == 1 and parameter == 'x'")
    assert curve.series[0].y[-1] == first.estimate.item()


def test_a_new_report_removes_its_own_stale_files_only(tmp_path):
    run(spec(tables=[{"name": "old"}], figures=[]), tmp_path, report=True)
    (tmp_path / "tables/mine.tex").touch()
    run(spec(tables=[{"name": "new"}], figures=[]), tmp_path, report=True)
    assert {path.stem for path in (tmp_path / "tables").iterdir()} == {"new", "mine"}
