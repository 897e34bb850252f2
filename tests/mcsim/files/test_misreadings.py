"""Files that could be fitted wrongly without a word."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.files.table import read_table

Y = [3.3, 4.8, 7.1, 8.6, 11.2, 13.1, 14.7, 17.4, 18.9, 20.9]
FIRMS = "firm,y,x\n" + "".join(f"f{x},{y},{x}\n" for x, y in enumerate(Y, 1))


@pytest.fixture
def fit(tmp_path):
    def save_and_fit(x, formula="y ~ x", **reading):
        text = x if isinstance(x, str) else pd.DataFrame({"y": Y, "x": x}).to_csv(index=False)
        (tmp_path / "d.csv").write_text(text, encoding="utf-8")
        return mcsim.fit(tmp_path / "d.csv", "ols", formula, reading=reading)

    return save_and_fit


def slope(x):
    known = np.isfinite(x)
    return pytest.approx(np.polyfit(np.array(x)[known], np.array(Y)[known], 1)[0])


@pytest.mark.parametrize(
    ("cell", "code"),
    [("-99.0", ["-99"]), ("-99", ["-99.0"]), ("−99", [-99]), (" -9.9e1", "-99")],
)
def test_a_missing_code_matches_by_value(fit, cell, code, caplog):
    found = fit([1.5, 2, cell, *range(4, 11)], missing=code)
    assert found.params["x"] == slope([1.5, 2, np.nan, *range(4, 11)])
    assert "matches no cell" not in caplog.text


def test_a_code_that_is_not_given_or_not_there_gets_a_notice(fit, caplog):
    fit([1, 2, -99, *range(4, 11)], missing=["-999"])
    assert "'-999' for a missing value matches no cell" in caplog.text
    assert "has -99 on line 4, which is read as a number" in caplog.text


def test_a_code_matches_in_single_precision_and_among_categories():
    frame = pd.DataFrame({"y": Y, "x": np.float32([-99.9, *range(9)])})
    frame["g"] = pd.Categorical([1, -99.9, *[1, 2] * 4])
    assert mcsim.fit(frame, "ols", "y ~ x + g", reading={"missing": ["-99.9"]})[0].nobs == 8


def test_a_colon_is_missing_even_in_most_rows(fit):
    x = [np.nan, np.nan, 1.5, np.nan, 2.5, np.nan, 3.5, np.nan, 4.5, np.nan]
    assert fit(pd.Series(x, dtype=object).fillna(":")).params["x"] == slope(x)


@pytest.mark.parametrize(
    "x",
    [
        ["refused"] * 6 + [1, 2, 3, 4],
        ["?"] * 6 + [1.5, 2.5, 3.5, 3.5],
        [f"{j // 2}.5 kg" for j in range(10)],
        [f"{j // 2}.5*" for j in range(10)],
        [10**19 + j // 2 for j in range(10)],
    ],
)
def test_numbers_become_dummies_only_when_asked(fit, x):
    with pytest.raises(mcsim.InputError, match=r"line 2: .*--missing.*--text"):
        fit(x)
    assert len(fit(x, text=["x"]).params) == len(fit(x, "y ~ C(x)").params) == len(set(x))


def test_long_numbers_are_numbers_and_long_identifiers_stay_apart(fit):
    x = [10**15 * (1 + j // 2) for j in range(10)]
    assert fit(x).params["x"] == slope(np.array(x, float))
    assert len(fit([10**15 + j // 2 for j in range(10)], "y ~ C(x)").params) == 5


def test_dates_in_text_are_levels_with_a_notice(fit, caplog):
    assert len(fit([f"2020-01-0{1 + j // 2}" for j in range(10)]).params) == 5
    assert "holds dates" in caplog.text


@pytest.mark.parametrize(("form", "step"), [("ty", "YS"), ("tq", "QS"), ("tm", "MS"), ("td", "D")])
def test_stata_s_dates_are_numbers_as_in_stata(tmp_path, form, step):
    frame = pd.DataFrame({"y": Y, "t": pd.date_range("2001", periods=5, freq=step).repeat(2)})
    frame.to_stata(path := tmp_path / "d.dta", convert_dates={"t": form})
    assert mcsim.fit(path, "ols", "y ~ t").params["t"] == pytest.approx(3.99)
    if form == "td":
        assert mcsim.fit(path, "ols", "y ~ 1", subset="t == '2001-01-04'")[0].nobs == 2


@pytest.mark.parametrize(
    "rows",
    [
        "Sum,120.0,55",
        "Mean,12,5.5",
        "average:,12.0,",
        "Total (all firms),120,55",
        ",120,55",
        "\nMean,12.0,5.5\nStd. dev.,6.02,3.03\nMax,20.9,10\nN,10,10",
    ],
)
def test_rows_that_summarise_the_others_are_skipped(fit, rows, caplog):
    found = fit(f"{FIRMS}{rows}\n")
    assert (found[0].nobs, found.params["x"]) == (10, slope(np.arange(1.0, 11)))
    assert "as a row of totals" in caplog.text


def test_an_observation_with_such_a_name_is_kept(fit, caplog):
    assert fit(FIRMS + "Max,22.8,11\n")[0].nobs == 11
    assert not caplog.text
    assert fit(FIRMS + "mean,22.8,11\n")[0].nobs == 11
    assert "so it is kept" in caplog.text


def test_a_subtotal_gets_a_notice(fit, caplog):
    fit(FIRMS.replace("f4,", "Subtotal,15.2,6\nf4,"))
    assert "line 5 ('Subtotal') adds up other rows" in caplog.text


NUMBERS = st.floats(-1e12, 1e12) | st.integers(-5000, 5000).map(lambda j: j / 8) | st.just(np.nan)
WORDS = st.sampled_from(["north", "Île de France", 'a "b"', "x, y; z", None])


@st.composite
def frames(draw):
    """`half` shows the decimal mark, and leaves no row empty."""
    size, columns = draw(st.integers(1, 6)), {}
    for name in draw(st.lists(st.sampled_from(["y", "wage rate", "β"]), min_size=1, unique=True)):
        columns[name] = draw(st.lists(NUMBERS, min_size=size, max_size=size))
    if draw(st.booleans()):
        columns["place"] = draw(st.lists(WORDS, min_size=size, max_size=size))
    return pd.DataFrame(columns).assign(half=0.5)


@settings(max_examples=40, derandomize=True, deadline=None, phases=[Phase.generate])
@given(
    frame=frames(),
    marks=st.sampled_from([",.", ",,", ";.", ";,", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    style=st.fixed_dictionaries(
        {
            "index": st.booleans(),
            "na_rep": st.sampled_from(["", "NA", "."]),
            "float_format": st.sampled_from([None, "%.4f", "%+.6E", "%12.2f"]),
            "lineterminator": st.sampled_from(["\n", "\r\n", "\r"]),
        }
    ),
)
def test_any_spelling_reads_as_pandas_reads_it_when_told(
    tmp_path_factory, frame, marks, encoding, style
):
    path = tmp_path_factory.getbasetemp() / "spelling.csv"
    told = {"sep": marks[0], "decimal": marks[1], "encoding": encoding}
    frame.to_csv(path, **told, **style)
    expected = pd.read_csv(path, **told, na_values=["."])
    found = read_table(path)
    assert not found.attrs["unread"]
    numbers = [name for name in frame if name != "place"]
    np.testing.assert_allclose(found[numbers].astype(float), expected[numbers], rtol=1e-14)
    if "place" in frame:
        assert found["place"].dropna().tolist() == expected["place"].dropna().tolist()
