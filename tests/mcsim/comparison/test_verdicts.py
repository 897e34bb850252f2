import numpy as np
import pytest

import mcsim
from tests.mcsim.support import row, run, write_spec

CLEAN = "table,n,metric,value,note\nI,30,bias,-0.010,\nI,60,rmse,0.90,a misprint\nII,60,bias,0,\n"


def compare(folder, content, **keys):
    (folder / "printed.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    published = {"file": "printed.csv", "replications": 10} | keys
    return run(write_spec(folder, published=published), folder / "out")


def test_z_follows_the_formula_and_a_note_changes_nothing(tmp_path):
    results = compare(tmp_path, CLEAN, notes=[{"where": "table == 'I' and n > 50", "text": "See."}])
    found = results.comparison
    assert (
        list(found.columns)
        == "table n metric published value mcse z verdict note informative".split()
    )
    for line, unit in zip(found.itertuples(), [0.001, 0.01, 1], strict=True):
        ours = row(results, n=line.n, metric=line.metric)
        spread = np.sqrt(ours.mcse**2 * (1 + 40 / 10) + unit**2 / 12)
        assert line.z == pytest.approx((line.published - ours.value) / spread)
    assert list(found.verdict) == ["match", "differs", "match"]
    assert list(found.note) == ["", "a misprint See.", ""]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        "Printed values\n\n" + CLEAN.replace("-", "−").replace("value", "Value") + ",,,,\n",
    ],
)
def test_a_file_as_people_save_it_gives_the_same_comparison(tmp_path, saved):
    assert compare(tmp_path, saved).comparison.equals(compare(tmp_path, CLEAN).comparison)


def test_columns_can_be_renamed_fixed_and_filtered(tmp_path):
    keys = {"columns": {"what": "metric"}, "keys": {"n": 60}, "where": "what != 'mad'"}
    results = compare(tmp_path, "what,value\nrmse,0.1\nmad,0.1\n", name="extra", **keys)
    assert list(results.comparison.value) == [row(results, n=60, metric="rmse").value]
    assert (tmp_path / "out/comparison_extra.csv").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "n,metric,value\n30,bais,0.1\n",
            "line 2: no result has metric = 'bais'. Did you mean 'bias'",
        ),
        ("metric,value\nbias,0.1\n", "line 2: .* a column 'n'"),
        ("n,metric,value\n30,bias,0.1\n30,bias,0.2\n", "line 3: this cell is given twice"),
        ("n,metric,value\n30,bias,small\n", "line 2: the value 'small' is not a number"),
        ("n,metric,values\n30,bias,0.1\n", "is no column 'value'"),
    ],
)
def test_a_faulty_file_is_refused_before_the_run(tmp_path, content, message):
    with pytest.raises(mcsim.InputError, match=message):
        compare(tmp_path, content)
    assert not (tmp_path / "out").exists()


ONE = {"keys": {"rho": 0.5, "n": 50, "estimator": "ols"}}


@pytest.mark.parametrize(
    ("printed", "replications", "fragile", "outcome"),
    [
        ("0.0", 160, False, "confirmed"),
        ("0.0", 161, False, "cannot tell"),
        ("0.0", 40, True, "cannot tell"),
        ("9.0", 161, True, "differs"),
    ],
)
def test_a_match_counts_only_if_it_could_have_failed(
    compared, printed, replications, fragile, outcome
):
    table = f"metric,value\nbias,{printed}\n"
    (cell,) = compared(table, {"fragile": fragile}, replications=replications, **ONE)
    assert (cell.outcome, cell.informative) == (outcome, outcome != "cannot tell")


@pytest.mark.parametrize(
    ("keys", "paper_variance"),
    [
        ({"replications": "R * n / 50"}, 0.01**2 * 40 / 10),
        ({"replications": "unknown"}, 0.01**2),
        ({"replications": "exact"}, 0),
        ({"brackets": "mcse"}, 0.03**2),
    ],
)
def test_the_paper_s_own_error(compared, keys, paper_variance):
    (cell,) = compared("R,metric,value\n10,bias,0.05 (0.03)\n", **keys, **ONE)
    assert cell.z == pytest.approx(0.05 / np.sqrt(0.01**2 + paper_variance + 0.01**2 / 12))


@pytest.mark.parametrize(("printed", "verdict"), [("0.998", "match"), ("0.980", "differs")])
def test_a_share_of_one_has_an_error(compared, printed, verdict):
    ours = {"value": 1.0, "mcse": 0.0, "n_ok": 1000}
    (cell,) = compared(f"metric,value\ncoverage,{printed}\n", ours, replications=1000, **ONE)
    assert cell.verdict == verdict


@pytest.mark.parametrize("digits", [3, {"rmse": 3}])
def test_dropped_zeros_get_a_notice_and_digits_restores_them(compared, digits, caplog):
    table, ours = "metric,value\nrmse,0.2\nsd,0.152\n", {"value": 0.15, "mcse": 0.005}
    restored = compared(table, ours, digits=digits, **ONE)[0]
    assert (restored.printed, restored.verdict, caplog.text) == ("0.200", "differs", "")
    assert compared(table, ours, **ONE)[0].verdict == "match"
    assert "trailing zeros may have been dropped" in caplog.text


def test_a_scale_can_be_given_by_metric(compared):
    cells = compared("metric,value\nbias,1.20\nsd,0.5\n", scale={"bias": 100}, **ONE)
    assert [cell.unscaled for cell in cells] == ["0.0120", "0.5"]
    with pytest.raises(mcsim.InputError, match="Did you mean 'bias'"):
        compared("metric,value\nbias,1.20\n", scale={"bais": 100}, **ONE)


def test_a_word_can_stand_for_several_keys(compared):
    rename = {"q050": "quantile(0.05)", "gmm_sd": {"estimator": "two_step", "metric": "sd"}}
    table = "estimator,metric,value\nOLS,q050,1\nOLS,gmm_sd,2\n"
    cells = compared(table, rename=rename, keys={"rho": 0.5, "n": 50})
    assert [cell.row[1:4:2] for cell in cells] == [("ols", "quantile(0.05)"), ("two_step", "sd")]
