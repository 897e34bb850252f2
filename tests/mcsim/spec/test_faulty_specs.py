"""A faulty spec gets status 2, its file, line and cause, and nothing is stored."""

import pytest

from tests.mcsim.support import EXAMPLES

GOOD = (EXAMPLES / "omitted_variable.yaml").read_text()
END = "metrics: [bias, rmse, mad, coverage]"

FAULTS = [
    ("replications:", "replicatons:", 4, "Did you mean 'replications'?"),
    ("2000", "0", 4, "whole number, 1 or more"),
    ("2000", "2,000", 4, "thousands separator"),
    ("2000", "1e12", 4, "the limit is 100,000,000"),
    ("seed: 1", "seed: -1", 3, "greater than or equal to 0"),
    ("seed: 1", "seed: 1.5", 3, "valid integer"),
    ("name: omitted_variable", "name: ../../elsewhere", 1, "cannot name a file"),
    ("[100, 400]", "[]", 7, "at least one value"),
    ("[100, 400]", "[100, 100]", 7, "twice"),
    ("[100, 400]", "[100, 1e9]", 11, "the limit is 10,000,000"),
    ("[100, 400]", "[100, 2.5]", 11, "whole number"),
    ("[0, 0.5]", f"{list(range(200))}\n  k: {list(range(200))}", 6, "the limit is 20,000"),
    ("  rho: [", "  value: [1]\n  rho: [", 8, "column of the results"),
    ("[0, 0.5]", "[0, high]", 14, "'rho' is the word 'high'"),
    ("  size: n", "  sise: n", 11, "Did you mean 'size'?"),
    ("  size: n\n", "", 10, "needs a 'size'"),
    ("x: normal(0, 1)", "x: nromal(0, 1)", 13, "Did you mean 'normal'?"),
    ("x: normal(0, 1)", "x: normal(0, 0.4 - rho)", 13, "sd must be 0 or more, but is -0.1"),
    ("x: normal(0, 1)", "x: y + 1", 13, "before it is defined"),
    ("x: normal(0, 1)", "x: __import__('os').getcwd()", 13, "named functions"),
    ("w: rho * x", "w: rh0 * x", 14, "Did you mean 'rho'?"),
    ("w: rho * x", "rho: rho * x", 8, "already taken"),
    ("short: {method: ols", "short: {method: olss", 18, "Did you mean 'ols'?"),
    ("y ~ x}", "y ~ xx}", 18, "Did you mean 'x'?"),
    (", formula: y ~ x}", "}", 18, "needs a formula"),
    ("y ~ x}", "y ~ x + x^2}", 18, "write I(x**2)"),
    ("y ~ x}", "y ~ x + factor(w)}", 18, "Did you mean 'C'?"),
    ("y ~ x}", "y ~ w}", 18, "'short' would have no results"),
    ("cov: hc1", "cluster: ~w", 19, "~ would mean 'not'"),
    ("cov: hc1", "cluster: x + w", 19, "takes one variable"),
    ("  x: 2", "  x: w", 22, "Summarise it"),
    ("cov: hc1", "covv: hc1", 19, "Did you mean 'cov'?"),
    ("cov: hc1", "cov: HC1", 19, "Did you mean 'hc1'?"),
    ("long: {method: ols", "long: {method: 2sls", 19, "needs the option 'instruments'"),
    ("  x: 2", "  xx: 2", 22, "Did you mean 'x'?"),
    ("  x: 2", "  x: 2 * roh", 22, "Did you mean 'rho'?"),
    ("  x: 2", "  x: 1 / rho", 22, "not finite in n = 100, rho = 0"),
    ("truth:\n  x: 2", "\n", 24, "'bias' applies to no target"),
    ("rmse, mad", "rsme, mad", 24, "Did you mean 'rmse'?"),
    (END, f"{END}\ntables:\n  - rows: [nn]", 26, "Did you mean 'n'?"),
    (END, f"{END}\ntables:\n  - name: ../x", 26, "cannot name a file"),
    (END, f"{END}\ntables:\n  - where: n == 7", 26, "no cell meets"),
    (END, f"{END}\nfigures:\n  - kind: zipp", 26, "Did you mean 'zip'?"),
    (END, f"{END}\nfigures:\n  - estimators: [shrt]", 26, "Did you mean 'short'?"),
    (END, f"{END}\nclaims:\n  - text: t\n    holds: bias(lng, x) < 1", 27, "Did you mean 'long'?"),
    (END, f"{END}\nclaims:\n  - text: t", 26, "needs the key 'holds'"),
    (END, f"{END}\nconstants: {{a: b + 1, b: a}}", 25, "defined through itself"),
    (END, f"{END}\nplugins: [nowhere.py]", 25, "there is no file"),
    (END, f"{END}\npublished: nowhere.csv", 25, "there is no file"),
    (END, f"{END}\nreference: lung", 25, "Did you mean 'long'?"),
    (END, f"{END}\nexperiments:\n  a:\n    grid: {{m: [5]}}", 11, "unknown name 'n'"),
]


@pytest.mark.parametrize(("old", "new", "line", "cause"), FAULTS, ids=[f[3] for f in FAULTS])
def test_fault(cli, tmp_path, old, new, line, cause):
    assert old in GOOD
    (tmp_path / "bad.yaml").write_text(GOOD.replace(old, new, 1))
    result = cli("run", "bad.yaml", "--jobs", 1)
    assert result.status == 2
    assert f"bad.yaml, line {line}: " in result.err
    assert cause in result.err
    assert not (tmp_path / "reports").exists()


@pytest.mark.parametrize("content", ["- a list", "just words", ""])
def test_a_file_that_is_no_spec(cli, tmp_path, content):
    (tmp_path / "bad.yaml").write_text(content)
    result = cli("check", "bad.yaml")
    assert result.status == 2
    assert "bad.yaml" in result.err


@pytest.mark.parametrize(
    "flags",
    [("--jobs", 0), ("--replications", 0), ("--seed", -1), ("--shard", "0/2"), ("--shard", "3/2")],
)
def test_bad_flags(cli, flags):
    assert cli("run", EXAMPLES / "omitted_variable.yaml", *flags).status == 2
