import numpy as np
import pandas as pd
import pytest

from mcsim.language.evaluate import evaluate
from mcsim.language.expression import parse
from mcsim.language.scope import Scope

rng = np.random.default_rng(0)
SHAPE = (3, 60)
COLUMNS = {
    "x": rng.normal(size=SHAPE).round(1),  # with ties
    "y": rng.normal(size=SHAPE),
    "g": rng.integers(3, size=SHAPE) * 2.5,
    "h": np.arange(60.0) // 20,
    "word": rng.choice(["a", "b"], SHAPE),
    "kept": rng.random(SHAPE) < 0.9,
}
TWINS = {
    "mean(x": lambda d: d.x.mean(),
    "sum(x": lambda d: d.x.sum(),
    "sd(x": lambda d: d.x.std(),
    "var(x": lambda d: d.x.var(),
    "median(x": lambda d: d.x.median(),
    "quantile(x, 0.3": lambda d: d.x.quantile(0.3),
    "count(x": len,
    "count(x > 0": lambda d: (d.x > 0).sum(),
    "corr(x, y": lambda d: d.x.corr(d.y),
    "min(x": lambda d: d.x.min(),
    "max(x": lambda d: d.x.max(),
    "first(x": lambda d: d.x.iloc[0],
    "rank(x": lambda d: d.x.rank(),
}


def value(text, **changes):
    scope = Scope(COLUMNS | changes, SHAPE, rows=COLUMNS["kept"])
    return evaluate(parse(text), scope)


@pytest.mark.parametrize("call", TWINS)
def test_summaries_agree_with_pandas(call):
    for by, where in [("", ""), ("", "y > -1"), ("g", ""), ("h", "y > -1"), ("h, word", "")]:
        options = f", by=[{by}]" if by else ""
        options += f", where={where}" if where else ""
        found = value(f"{call}{options})")
        assert found.shape == (SHAPE if by or call == "rank(x" else (3, 1))
        for i, line in enumerate(np.broadcast_to(found, SHAPE)):
            frame = pd.DataFrame({k: np.broadcast_to(v, SHAPE)[i] for k, v in COLUMNS.items()})
            frame = frame[frame.kept & (frame.y > -1 if where else True)]
            for _, group in frame.groupby(by.split(", ")) if by else [(None, frame)]:
                np.testing.assert_allclose(line[group.index], TWINS[call](group), atol=1e-12)


@pytest.mark.parametrize("call", sorted(TWINS.keys() - {"sum(x", "count(x", "count(x > 0"}))
@pytest.mark.parametrize("by", ["", ", by=g"])
def test_a_summary_of_no_rows_is_missing(call, by):
    assert np.isnan(value(f"{call}{by}, where=y > 9)")).all()


@pytest.mark.parametrize("name", ["mean", "sum", "var", "median", "min", "max"])
def test_a_missing_value_makes_its_group_missing_until_it_is_left_out(name):
    x = np.where(np.arange(60) < 3, np.nan, COLUMNS["x"])
    assert (np.isnan(value(f"{name}(x, by=h)", x=x)) == (COLUMNS["h"] == 0)).all()
    assert np.isfinite(value(f"{name}(x, where=not is_missing(x))", x=x)).all()


def test_a_row_without_a_group_gets_no_value():
    h = np.where(np.arange(60) == 7, np.nan, COLUMNS["h"])
    assert (np.isnan(value("mean(x, by=h)", h=h)) == np.isnan(h)).all()
