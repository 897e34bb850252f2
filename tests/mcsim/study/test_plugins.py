import sys

import numpy as np
import pytest

import mcsim
from mcsim.study.fingerprint import fingerprint
from mcsim.study.loading import load_installed
from tests.mcsim.store.support import stored
from tests.mcsim.support import command, row, run, spec, summary_bytes, write_spec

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
def test_an_edit_invalidates_just_the_results_that_it_touches(tmp_path, file, old, new, recomputed):
    (tmp_path / "helper.py").write_text("SHIFT = 0.0")
    path = write_spec(tmp_path, PLUGIN, estimators=ESTIMATORS)
    before, kept = run(path, tmp_path / "out").summary, stored(tmp_path / "out")
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    after = run(path, tmp_path / "out").summary
    assert set(after.estimator[after.value != before.value]) == recomputed
    assert kept <= stored(tmp_path / "out")
    assert len({key for key, _ in stored(tmp_path / "out")}) == 4 + 2 * len(recomputed)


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


def test_a_statsmodels_result_is_understood(tmp_path):
    import statsmodels.api as sm

    @mcsim.estimator
    def wrapped(y, X):
        return sm.OLS(y, X).fit()

    estimators = {label: {"formula": "y ~ x"} for label in ("ols", "wrapped")}
    summary = run(spec(estimators=estimators, metrics=["mean_se", "coverage"]), tmp_path).summary
    ours, theirs = (summary.value[summary.estimator == label] for label in estimators)
    np.testing.assert_allclose(ours, theirs, rtol=1e-10)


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


def test_the_fingerprint_follows_closures_classes_and_recursion():
    def make(factor, table):
        class Scaler:
            def apply(self, v):
                return factor * v

        def function(v):
            return function(v - 1) if v else Scaler().apply(table[0])

        return function

    same = fingerprint(make(2, np.ones(3)))
    assert fingerprint(make(2, np.ones(3))) == same
    assert same not in (fingerprint(make(3, np.ones(3))), fingerprint(make(2, np.zeros(3))))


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
    run(path, tmp_path / "two", jobs=2)
    assert summary_bytes(tmp_path / "one") == summary_bytes(tmp_path / "two")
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


@pytest.mark.parametrize(
    ("returned", "reason"),
    [
        ("None", "returned nothing"),
        ("np.linalg.lstsq(X, y)", "a tuple that cannot be read"),
        ("np.ones(2), np.eye(2)", "a tuple that cannot be read"),
        ("np.ones(3)", "3 estimates for 2 names"),
        ("{'p_value': stats.ttest_1samp(y, 1)}", "a dict that cannot be read"),
        ("sm.OLS(y, X[:, ::-1]).fit()", "not in the order of X"),
        ("{'p_value': 2 + y[0] ** 2}", "no valid estimate or standard error of p_value"),
        ("{'x': (y[0], -1.0)}", "no valid estimate or standard error of x"),
        ("{'x': np.random.default_rng(1).normal()}", "the same estimates in every replication"),
    ],
)
def test_a_result_that_cannot_be_right_is_reported(tmp_path, returned, reason):
    plugin = f"""
    import numpy as np, statsmodels.api as sm
    from scipy import stats

    @mcsim.estimator
    def odd(y, X):
        return {returned}
    """
    path = write_spec(
        tmp_path, plugin, estimators={"odd": {"formula": "y ~ x"}}, truth=None, metrics=None
    )
    results = run(path, tmp_path / "out")
    assert results.failures["count"].sum() == 80 and reason in results._repr_html_()


@pytest.mark.parametrize(
    "source",
    [
        "class A:\n    _k = VALUE\ndef f(): return A()._k",
        "def a(): return 1\ndef b(): return 2\nBEST = (a, b)[VALUE]\n"
        "def f(): return a() + b() + BEST()",
        "import typing\nclass P(typing.NamedTuple):\n    a: int\n    def g(self): return VALUE\n"
        "p = P(1)\ndef f(): return p.g()",
        "look = {1: VALUE}.get\ndef f(): return look(1)",
        "import types\ndef g(): return VALUE\nbox = types.SimpleNamespace(g=g)\n"
        "def f(): return box.g()",
        "import functools\ng = functools.partial(max, VALUE)\ndef f(): return g(0)",
        "import pandas\ntable = pandas.DataFrame({'a': [VALUE]})\ndef f(): return table",
        "def f(): return f.k\nf.k = VALUE",
        "def f(): return dict(kVALUE=1)",
    ],
    ids=range(9),
)
def test_the_fingerprint_sees_an_edit_but_not_a_moved_line(source):
    def of(text):
        exec(text, module := {"__name__": "notebook"})
        return fingerprint(module["f"])

    old, new = (source.replace("VALUE", value) for value in "01")
    assert of("\n\n" + old) == of(old) != of(new)


def test_a_list_option_is_each_fits_own(tmp_path):
    @mcsim.estimator
    def counting(y, start: list[float]):
        start[0] += 1
        return {"x": start[0]}

    source = spec(estimators={"counting": {"formula": "y ~ x", "start": [1]}})
    assert (run(source, tmp_path).summary.value == 0).all()
