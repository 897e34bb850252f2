import contextlib

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mcsim.errors import InputError

EXPECTED = {
    (50, "ols", "bias"): "-0.012",
    (50, "ols", "coverage"): "0.940",
    (50, "two_step", "bias"): "0.130",
    (50, "two_step", "coverage"): "0.881",
    (1000, "ols", "bias"): "0.001",
    (1000, "ols", "coverage"): "0.951",
    (1000, "two_step", "bias"): "0.020",
    (1000, "two_step", "coverage"): "0.949",
}
CSV = """\
,OLS,,Two-step GMM,
n,Bias,Coverage,Bias,Coverage
50,-0.012,0.940,0.130,0.881
1000,0.001,0.951,0.020,0.949
"""
PASTED = """\
Table 3. Results for ρ = 0.5
OLS Two-step GMM
n Bias (×100) CP (%) Bias (×100) CP (%)
(1) (2) (3) (4)
50 −1.2 94.0 13.0*** 88.1
(0.3) (0.7) (0.4) (1.0)
1,000 0.1 95.1 % 2.0 ** 94.9
(0.1) (0.7) (0.1) (0.7)
Notes: Standard errors in parentheses. * p < 0.1
"""
LATEX = r"""
\begin{table}[ht] \centering
\caption{Estimates of $\beta_1$}\label{tab:mc}  % n & m \\
\begin{tabular}{@{}llrr@{}} \toprule
 & & \multicolumn{2}{c}{Sample size} \\ \cmidrule(lr){3-4}
Estimator & & 50 & 1{,}000 \\ \midrule
\multicolumn{4}{l}{\textit{Panel A: $\rho=0.5$}} \\
\multirow{2}{*}{OLS} & Bias $\times 10^{3}$ & $-12$ & \phantom{0}1 \\
  & Coverage & 94.0\% & \textbf{95.1}\% \\[2pt]
\multirow{2}{*}{Two--step GMM} & Bias & 0.130$^{**}$ (0.004) & 0.020\tnote{a} \\
  & Coverage & 88.1\% & 94.9\% \\ \bottomrule
\end{tabular}
\end{table}
"""
FORMS = {
    "csv": CSV,
    "semicolons": CSV.replace(",", ";").replace(".", ","),
    "tabs": "Our results\n\n" + CSV.replace(",", "\t") + "\nSource: the paper\n",
    "pasted": PASTED,
    "pasted with commas": "Estimator n Bias Coverage\nOLS 50 -0,012 0,940\n1000 0,001 0,951\n"
    "Two-step GMM 50 0,130 0,881\n1000 0,020 0,949\n",
    "latex": LATEX,
    "bare latex": "& \\multicolumn{2}{c}{$n=50$} & & \\multicolumn{2}{c}{$n=1000$} \\\\\n"
    "& Bias & Cov. & & Bias & Cov. \\\\ \\hline\nOLS & -0.012 & 0.940 & & 0.001 & 0.951 \\\\\n"
    "two\\_step & 0.130 & 0.881 & & 0.020 & 0.949\n",
    "markdown": "| Method | n | 100 × Bias | Coverage |\n|---|--:|--:|--:|\n"
    "| OLS | 50 | -1.2 | 94.0 |\n"
    "| | 1000 | 0.1 | 95.1 |\n| two_step | 50 | 13.0 | 88.1 |\n| | 1000 | 2.0 | 94.9 |\n",
    "panels": "           Bias   Coverage\nPanel A: n = 50\nOLS     -0.012   0.940\n"
    "Two-step GMM   0.130   0.881\nPanel B: n = 1000\nOLS   0.001   0.951\n"
    "Two-step GMM   0.020   0.949\n",
    "numbers across": "Bias Coverage\nn 50 1000 50 1000\nOLS -0.012 0.001 0.940 0.951\n"
    "Two-step GMM 0.130 0.020 0.881 0.949\n",
    "pairs across": "n = 50 n = 1000\nOLS Two-step GMM OLS Two-step GMM\n"
    "Bias -0.012 0.130 0.001 0.020\nCoverage rate 0.940 0.881 0.951 0.949\n",
    "two tables": "Table 1: Bias (x1000)\nn OLS Two-step GMM\n50 -12 130\n1000 1 20\n"
    "Table 2: Coverage, in per cent\nn OLS Two-step GMM\n50 94.0 88.1\n1000 95.1 94.9\n",
    "maths in cells": "\t$Bias(\\beta_1)$\tCoverage\n50 obs.\nOLS\t-0.012\t0.940\n"
    "two_step\t0.130\t0.881\n1000 obs.\nOLS\t0.001\t0.951\ntwo_step\t0.020\t0.949\n",
    "one header": "n,OLS bias,OLS coverage,Bias of two_step,two_step: coverage,True value\n"
    "50,-0.012,0.940,0.130,0.881,2\n1000,0.001,0.951,0.020,0.949,2\n",
    "columns of errors": "n,Method,Bias,(s.e.),Coverage,MCSE\n50,OLS,-0.012,(0.1),0.940,0.1\n"
    "50,two_step,0.130,(0.1),0.881,0.1\n1000,OLS,0.001,(0.1),0.951,0.1\n"
    "1000,two_step,0.020,(0.1),0.949,0.1\n",
    "labels at the right": "Bias,Coverage,n,Method,Remarks\n-0.012,0.940,50,OLS,checked\n"
    "0.130,0.881,50,two_step,\n0.001,0.951,1000,OLS,\n0.020,0.949,1000,two_step,\n",
    "tuples": "OLS Two-step GMM\n(ρ, n) Bias 95% coverage Bias Cov. prob.\n"
    "(0.5, 50) -0.012 0.940 0.130 0.881\n(0.5, 1000) 0.001 0.951 0.020 0.949\n",
    "long": "N,Method,Measure,Value\n"
    + "".join(f"{n},{e.upper()},{m.title()},{v}*\n" for (n, e, m), v in EXPECTED.items()),
}


def values(cells):
    return {(c.row.get("n"), c.row.estimator, c.row.metric): c.unscaled for c in cells}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_it_is_printed_gives_the_same_values(compared, form):
    assert values(compared(FORMS[form], keys={"rho": 0.5})) == EXPECTED


def test_a_workbook_with_merged_cells_and_formats(compared, tmp_path):
    book = openpyxl.Workbook()
    for row in ([None, "OLS"], ["n", "Bias", "Coverage"], [50, -0.01, 0.94]):
        book.active.append(row)
    book.active.merge_cells("B1:C1")
    book.active["B3"].number_format, book.active["C3"].number_format = "0.000", "0.0%"
    book.save(tmp_path / "t.xlsx")
    cells = compared(None, file="t.xlsx", keys={"rho": 0.5})
    assert [cell.unscaled for cell in cells] == ["-0.010", "0.940"]


def test_a_caption_gives_what_the_table_leaves_open(compared, caplog):
    cells = compared(PASTED)
    assert cells[0].keys == {"rho": "0.5", "n": "50", "estimator": "ols", "metric": "bias"}
    assert (cells[0].printed, cells[0].scale, cells[0].unit) == ("-1.2", 100, 0.001)
    assert "rho = 0.5 is taken from the table's caption" in caplog.text
    assert "numbers in brackets, such as (0.3) on line 5, are not compared" in caplog.text


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("n Bias (SD)\n50 0.1 (0.25)\n", {}),
        ("n,Bias\n50,0.1\n,(0.25)\n", {"brackets": "sd"}),
        ("n Bias\n50 0.1 [0.0, 0.2] (0.25)\n", {"brackets": ["skip", "sd"]}),
        ("n,metric,value\n50,bias,0.1 (0.25)\n", {"brackets": "sd"}),
    ],
)
def test_numbers_in_brackets_can_be_another_metric(compared, table, keys):
    cells = compared(table, keys={"rho": 0.5, "estimator": "ols"}, **keys)
    assert values(cells) == {(50, "ols", "bias"): "0.1", (50, "ols", "sd"): "0.25"}


def test_pasted_errors_stand_under_their_own_values(compared, caplog):
    table = "Bias×102\nn OLS Two-step GMM\n50 1.0 –\n(2.5)\n1000 2.0 3.0\n(4.5)\n17\n"
    assert values(compared(table, keys={"rho": 0.5}, brackets="sd")) == {
        (50, "ols", "bias"): "0.010",
        (50, "ols", "sd"): "0.025",
        (1000, "ols", "bias"): "0.020",
        (1000, "two_step", "bias"): "0.030",
    }
    assert "brackets on line 6 of the printed table are left out" in caplog.text


def test_labels_can_be_renamed_skipped_and_filtered(compared):
    table = "n LS Ridge 5%\n50 0.1 0.2 -1.9\n200 0.3 - -1.8\n"
    keys = {"rename": {"LS": {"metric": "bias"}}, "skip": ["Ridge"], "where": "n < 200"}
    cells = compared(table, keys={"rho": 0.9, "estimator": "ols"}, **keys)
    assert values(cells) == {(50, "ols", "bias"): "0.1", (50, "ols", "quantile(0.05)"): "-1.9"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CSV.replace("OLS", "OSL"), "line 1: the label 'OSL' names nothing.*rename.*skip"),
        ("Method n Bias\nLIML 50 0.1\n", "line 2: the label 'LIML' names nothing"),
        ("n Bias RMSE\n50 0.1 0.2\n", "line 2: this fits several results.*'estimator'"),
        (CSV.replace("1000", "200"), "line 4: no result has n = '200'"),
        ("n Bias RMSE\nOLS 50 0.1 0.2\nOLS 0.3\n", "line 3: the value 'OLS' is not a number"),
        ("OLS Two-step GMM\nn Bias SD RMSE\n50 1 2 3\n", "line 1: cannot tell which of 3 columns"),
        (CSV.replace("-0.012", "(0.012)"), r"line 3: '\(0.012\)' may be an error or a negative"),
        ("Results, x100\n" + CSV, "cannot tell which values 'Results x100' scales"),
        ("n Bias SD\n50 1,234 1,234\n", "may mean 1.234 or 1234"),
        ("n Bias\nOLS\n50 0.1\nLIML\n50 0.2\n", "line 4: the label 'LIML' names nothing"),
        ("50 0.1 0.2\n1000 0.3 0.4\n", "line 1: no labels stand above the numbers"),
        ("n\nBias\nSD\n50\n0.1\n0.2\n1000\n0.3\n0.4\n", "each line has one cell"),
    ],
)
def test_what_is_ambiguous_is_named(compared, table, message):
    with pytest.raises(InputError, match=message):
        compared(table, keys={"rho": 0.5})


@settings(max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(list(FORMS.values())), st.integers(0, 300), st.integers(0, 9), st.data())
def test_a_damaged_table_gives_values_or_a_message(compared, table, start, length, data):
    inserted = data.draw(st.text("0.,-()%&\\{}=\n\t xn", max_size=3))
    with contextlib.suppress(InputError):
        cells = compared(table[:start] + inserted + table[start + length :], keys={"rho": 0.5})
        assert len({tuple(cell.keys.items()) for cell in cells}) == len(cells) > 0


def test_yes_and_no_are_the_values_of_a_switch(compared):
    table = "Noisy,Bias\nNo,0.1\nYes,0.2\n"
    cells = compared(table, grid={"noisy": [False, True], "n": [50]}, keys={"estimator": "ols"})
    found = {cell.row.cell.coordinates["noisy"]: cell.published for cell in cells}
    assert found == {False: 0.1, True: 0.2}
