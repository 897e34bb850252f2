import subprocess
import sys

import numpy as np
import pytest

import mcsim
from estimators.core.registry import find
from mcsim.metrics.definitions import METRICS
from mcsim.spec.load import load_spec
from mcsim.study.jobs import plan
from mcsim.study.plugin_files import load_installed, load_plugins
from mcsim.study.study import open_study
from tests.mcsim.support import ENVIRONMENT, command, row, run, spec, summary_bytes, write_spec

PLUGIN = '''
import numpy as np
from helper import SHIFT

def scale():
    return 1.0

@mcsim.estimator
def first(y, X):
    """One docstring."""
    return np.linalg.lstsq(X, y)[0] * scale()

@mcsim.estimator
def second(data, rng, noise: float = 0.1):
    return {"x": (data.y.cov(data.x) / data.x.var() + SHIFT + noise * rng.normal(), 0.2)}
'''
ESTIMATORS = {"first": {"formula": "y ~ x"}, "second": {}}


@pytest.mark.parametrize(
    ("file", "old", "new", "recomputed"),
    [
        ("plugin.py", "return 1.0", "return 1.5", {"first"}),
        ("plugin.py", "= 0.1", "= 0.3", {"second"}),
        ("helper.py", "0.0", "0.5", {"second"}),
        ("plugin.py", "One docstring.", "Another.\n\n    ", set()),
        ("plugin.py", "def scale", "# a comment\nUNUSED = 3\ndef scale", set()),
    ],
)
def test_an_edit_changes_just_the_keys_that_it_touches(tmp_path, file, old, new, recomputed):
    (tmp_path / "helper.py").write_text("SHIFT = 0.0")
    path = write_spec(tmp_path, PLUGIN, estimators=ESTIMATORS)
    before = first_job(path).keys
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    after = first_job(path).keys
    assert {label for label in before if before[label] != after[label]} == recomputed


def first_job(source):
    return plan(open_study(load_spec(source)))[0]


def test_functions_defined_on_the_spot_work_in_parallel(tmp_path):
    offset = np.array([0.25])

    @mcsim.design
    def line(rng, n, slope=2):
        x = rng.normal(size=n)
        return {"x": x, "signal": slope * x}

    @mcsim.function
    def noisy(signal, rng, size):
        assert signal.shape == (size,)
        return signal + rng.normal(size=size)

    @mcsim.estimator
    def careless(y, X):
        y += np.random.normal(size=len(y))  # writes to its input, from the global stream
        return np.linalg.lstsq(X, y)[0] + offset

    @mcsim.metric
    def worst(error):
        return np.abs(error).max()

    source = spec(
        design={"function": "line", "variables": {"y": "noisy(signal)"}},
        estimators={"careless": {"formula": "y ~ x"}, "ols": {"formula": "y ~ x"}},
        metrics=["bias", "worst", "worst_ratio"],
    )
    results = run(source, tmp_path / "two", jobs=2)
    run(source, tmp_path / "one")
    assert summary_bytes(tmp_path / "one") == summary_bytes(tmp_path / "two")
    assert row(results, n=60, estimator="careless", metric="bias").value == pytest.approx(
        0.25, abs=0.1
    )
    slopes = results.estimates.query("n == 60 and estimator == 'ols' and parameter == 'x'").estimate
    assert row(results, n=60, estimator="ols", metric="worst").value == abs(slopes - 2).max()
    alone = run(
        source | {"estimators": {"ols": {"formula": "y ~ x"}}, "metrics": ["worst"]},
        tmp_path / "alone",
    )
    assert row(alone, n=60).value == abs(slopes - 2).max()


def test_a_function_sees_one_sample_at_a_time():
    @mcsim.function
    def centred(x):
        return x - x.mean()

    design = {"size": "n", "variables": {"x": "centred(uniform(0, 1))", "y": "x"}}
    assert mcsim.replay(spec(design=design), 3, {"n": 30}).sample.x.mean() == pytest.approx(0)


def test_an_installed_packages_entry_point(tmp_path, monkeypatch):
    (tmp_path / "extra_methods.py").write_text(
        "import mcsim\n@mcsim.estimator\ndef two(y, X):\n    return {'x': 2.0}\n"
    )
    (info := tmp_path / "extra_methods-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: extra-methods\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[mcsim.plugins]\nextra = extra_methods\n")
    monkeypatch.syspath_prepend(tmp_path)
    load_installed.cache_clear()
    results = run(spec(estimators={"two": {"formula": "y ~ x"}}), tmp_path / "out", jobs=2)
    del sys.modules["extra_methods"]
    assert (results.summary.value == 0).all() and (results.summary.n_ok == 40).all()


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        ("def broken(:\n", "plugin.py, line 2: SyntaxError"),
        ("\nimport nowhere_at_all\n", "plugin.py, line 3: ModuleNotFoundError"),
        ("@mcsim.metric\ndef m(values): pass", "but not 'values'"),
    ],
)
def test_a_faulty_plugin_is_named_with_its_line(tmp_path, plugin, message):
    with pytest.raises(mcsim.InputError, match=message):
        run(write_spec(tmp_path, plugin), tmp_path / "out")


def test_scipys_distributions_and_numba_resume_in_another_process(tmp_path):
    plugin = """
    import random, numba
    from scipy.stats import norm, t
    FROZEN = t(3)

    @numba.njit
    def total(y):
        return y.sum()

    @mcsim.estimator
    def noisy(y, share=0):
        return {"x": 0 * total(y) + FROZEN.rvs() + norm.rvs() + random.random(), "share": share}
    """
    estimators = {"noisy": {"formula": "y ~ x", "share": "n / 10"}}
    path = write_spec(tmp_path, plugin, estimators=estimators, figures=[])
    estimates = run(path, tmp_path / "one").estimates.groupby("parameter").estimate
    assert estimates.get_group("x").is_unique and set(estimates.get_group("share")) == {3, 6}
    assert "nothing to simulate" in command("run", path, "--out", tmp_path / "one").stderr


def test_a_generator_shared_by_all_fits_is_refused(tmp_path):
    plugin = """
    import numpy as np
    rng = np.random.default_rng(1)

    @mcsim.estimator
    def shared(y):
        return rng.normal()
    """
    with pytest.raises(mcsim.InputError, match=r"line \d+: .* a parameter `rng`"):
        run(write_spec(tmp_path, plugin, estimators={"shared": {"formula": "y ~ x"}}), tmp_path)


def test_a_result_that_cannot_be_right_is_reported(tmp_path):
    cases = {
        "lambda y: {'p_value': 2 + y[0] ** 2}": "no valid estimate or standard error of p_value",
        "lambda y: {'x': (y[0], -1.0)}": "no valid estimate or standard error of x",
        "lambda y: {'x': 1.0}": "the same estimates in every replication",
        "lambda y: {'x': y[0]} if y[0] > 1 else None": "the estimator returned nothing",
    }
    plugin = "\n".join(f"mcsim.estimator('odd{j}')({code})" for j, code in enumerate(cases))
    estimators = {f"odd{j}": {"formula": "y ~ x"} for j in range(len(cases))}
    path = write_spec(tmp_path, plugin, estimators=estimators, truth=None, metrics=None)
    shown = run(path, tmp_path / "out")._repr_html_()
    assert [reason for reason in cases.values() if reason not in shown] == []


def test_statsmodels_reads_a_formula_with_the_plugins_names_and_its_terms_are_matched(tmp_path):
    plugin = """
    import numpy as np, statsmodels.formula.api as smf

    mcsim.estimator("library")(lambda data, formula: smf.ols(formula, data).fit())
    """
    variables = {"d": "bernoulli(0.5)", "x": "lognormal(0, 1)", "y": "log(x) + d + normal(0, 1)"}
    formulas = {"ols": "y ~ log(x) + C(d)", "library": "y ~ np.log(x) + C(d)"}
    path = write_spec(
        tmp_path,
        plugin,
        replications=3,
        design={"size": "n", "variables": variables},
        estimators={label: {"formula": formula} for label, formula in formulas.items()},
        truth={"log(x)": 1, "C(d)[T.1]": 1},
        metrics=["bias", "mean_se"],
    )
    summary = run(path, tmp_path / "out").summary
    ours, theirs = (summary.value[summary.estimator == label] for label in formulas)
    assert len(theirs) == 8
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_a_plugins_names_win_in_its_own_study_alone(tmp_path):
    plugin = """
    import estimators

    @mcsim.estimator
    def probit(y, X):
        return estimators.ols(y, X)

    mcsim.function("exp")(lambda x: 0 * x)
    mcsim.metric("width")(lambda estimate, scale=3: scale)
    mcsim.design("ramp")(lambda n: {"x": range(n)})
    """
    design = {"function": "ramp", "variables": {"y": "2 * x + exp(x)"}}
    estimators = {"probit": {"formula": "y ~ x"}}
    path = write_spec(tmp_path, plugin, design=design, estimators=estimators)
    assert mcsim.replay(path, 1, {"n": 30}).fits["probit"].params == pytest.approx([0, 2])
    assert not METRICS["width"].built_in
    design = {"size": 40, "variables": {"x": "normal(0, 1)", "y": "bernoulli(0.5)", "e": "exp(x)"}}
    later = mcsim.replay(spec(design=design, estimators=estimators), 1, {"n": 30})
    assert later.fits["probit"].link and (later.sample.e > 0).all() and METRICS["width"].built_in


def test_two_plugins_may_each_have_a_neighbour_of_one_name(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        (tmp_path / name / "helper.py").write_text(f"K = ord('{name}')")
        (tmp_path / name / "plugin.py").write_text(
            f"import mcsim\n@mcsim.estimator\ndef {name}():\n import helper\n return helper.K"
        )
    load_plugins([tmp_path / "a" / "plugin.py", tmp_path / "b" / "plugin.py"])
    assert [find(name).function() for name in "aba"] == [97, 98, 97]


@pytest.mark.parametrize("own", ["estimators.py", "estimators/__init__.py", "estimators/iv.py"])
def test_a_neighbour_may_be_called_estimators(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("from estimators.core.fit import Fit\nK = 7")
    module = "estimators.iv" if "iv" in own else "estimators"
    plugin = f"from {module} import K\nfrom estimators import ols\n"
    write_spec(tmp_path, plugin + "mcsim.estimator('both')(lambda: (K, ols))")
    load_plugins([tmp_path / "plugin.py"])
    assert find("both").function() == (7, sys.modules["estimators"].ols)


def test_beside_a_script_the_clash_is_named(tmp_path):
    (tmp_path / "estimators.py").touch()
    (tmp_path / "script.py").write_text("import mcsim\nmcsim.run")
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], env=ENVIRONMENT, capture_output=True, text=True
    )
    assert "estimators.py hides mcsim's own package" in done.stderr


def test_a_list_option_is_each_fits_own(tmp_path):
    @mcsim.estimator
    def counting(y, start: list[float]):
        start[0] += 1
        return {"x": start[0]}

    source = spec(estimators={"counting": {"formula": "y ~ x", "start": [1]}})
    assert (run(source, tmp_path).summary.value == 0).all()
