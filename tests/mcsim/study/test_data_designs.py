"""Designs that start from a data file."""

import numpy as np
import pandas as pd
import pytest

from mcsim.errors import InputError
from tests.mcsim.study.test_designs import columns, design

FILE = "id,state,w,note\n1,CA,0.5,a\n2,NY,1.5,b\n3,CA,-99,c\n4,TX,3.5,d\n5,NY,4.5,e\n6,TX,5.5,f\n"
W = np.array([0.5, 1.5, np.nan, 3.5, 4.5, 5.5])


@pytest.fixture
def made(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def build(variables, size=None, text=FILE, fixed=None, **keys):
        (tmp_path / "d.csv").write_text(text)
        return design(variables, size, fixed=fixed, data={"file": "d.csv", "missing": -99} | keys)

    return build


def test_held_columns_come_before_the_variables(made):
    samples = made({"before": "w", "w": "2 * w", "y": "w + id + normal()"}).draw(3)
    sample = samples.columns(1, None)
    assert list(sample) == ["id", "state", "w", "note", "before", "y"]
    np.testing.assert_array_equal([sample["before"], sample["w"]], [W, 2 * W])
    assert "".join(sample["note"]) == "abcdef" and not samples.accidents


def test_rows_are_drawn_whole_and_evenly(made):
    samples = made({"y": "w + id"}, 50, resample="rows").draw_many(0, 4)
    s = columns(samples)
    np.testing.assert_array_equal(s["w"], W[s["id"].astype(int) - 1])
    np.testing.assert_allclose(np.bincount(s["id"].astype(int).ravel())[1:] / 12800, 1 / 6, 0.08)
    assert [ord(c) - 96 for c in samples[70:].columns(0, None)["note"]] == s["id"][70].tolist()


def test_without_replacement_no_row_comes_twice(made):
    ids = np.sort(columns(made({"y": "id"}, 4, resample="rows", replace=False).draw(0))["id"])
    assert (np.diff(ids) > 0).all() and len(np.unique(ids, axis=0)) > 10


@pytest.mark.parametrize("more", ["", "7,TX,1,g\n"])
def test_clusters_are_drawn_whole_and_numbered_anew(made, more):
    members = {"CA": [1, 3], "NY": [2, 5], "TX": [4, 6, 7] if more else [4, 6]}
    built = made({"y": "id"}, 5, FILE + more, cluster="state")
    assert built.size == (None if more else 10)
    for chunk in range(4):
        frame = pd.DataFrame(built.draw_many(chunk, chunk + 2).columns(0, None))
        assert frame.state.unique().tolist() == [1, 2, 3, 4, 5]
        for _, rows in frame.groupby("state"):
            assert rows.id.tolist() == members[rows.state_in_file.iloc[0]]


def test_the_content_is_in_the_key_but_does_not_change_the_draws(made):
    first, edited = (
        made({"y": "w"}, text=t, resample="rows") for t in (FILE, FILE.replace("3.5", "3.6"))
    )
    assert first.stream == edited.stream
    assert first.identity != edited.identity


@pytest.mark.parametrize(
    ("variables", "keys", "message"),
    [
        ({"y": "ww"}, {}, "Did you mean 'w'"),
        ({"y": "w"}, {"size": 9}, "resample: rows"),
        ({"y": "w"}, {"size": 9, "resample": "rows", "replace": False}, "without replacement"),
        ({"y": "w"}, {"resample": "clusters"}, "go together"),
        ({"y": "w"}, {"cluster": "stat"}, "Did you mean 'state'"),
        ({"y": "w"}, {"cluster": "w"}, "line 4.*in no cluster"),
        ({"y": "w"}, {"resample": "rows", "fixed": "w"}, "is resampled"),
        ({"w": "lag(w) + 1"}, {}, "another name"),
        ({"y": "w"}, {"file": "e.csv"}, "no file"),
    ],
)
def test_slips(made, variables, keys, message):
    with pytest.raises(InputError, match=message):
        made(variables, **keys)
