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
    assert list(found.columns) == "table n metric published value mcse z verdict note".split()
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
        ("n,metric,values\n30,bias,0.1\n", "no column 'value'"),
    ],
)
def test_a_faulty_file_is_refused_before_the_run(tmp_path, content, message):
    with pytest.raises(mcsim.InputError, match=message):
        compare(tmp_path, content)
    assert not (tmp_path / "out").exists()


def cell(tmp_path, content, **keys):
    return compare(tmp_path, content, **keys)._findings.comparisons[0].cells[0]


@pytest.mark.parametrize(
    ("printed", "replications", "outcome"),
    [("0.0", 160, "confirmed"), ("0.0", 161, "cannot tell"), ("9.0", 161, "differs")],
)
def test_a_match_at_under_a_quarter_of_the_replications_tells_nothing(
    tmp_path, printed, replications, outcome
):
    found = cell(tmp_path, f"n,metric,value\n30,bias,{printed}\n", replications=replications)
    assert found.outcome == outcome
    assert found.informative == (outcome != "cannot tell")
