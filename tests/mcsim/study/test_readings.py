"""Cells and words mean what is written, and what format 1 read otherwise is told."""

import pytest

from mcsim.language.reading import earlier_reading
from mcsim.notices import collecting
from mcsim.spec.load import load_spec
from mcsim.study.jobs import plan
from mcsim.study.misread import misread_samples, misreadings
from mcsim.study.study import open_study
from tests.mcsim.support import spec

SHARES = {"n": [9], "a": [0.1, 0.2], "b": [0.1, 0.2]}


def study(y="x", **changes):
    design = {"size": 9, "variables": {"x": "normal()", "arm": "choice(['drug', 'none'])", "y": y}}
    return open_study(load_spec(spec(design=design | changes.pop("design", {}), **changes)))


def test_only_and_when_allow_for_rounding():
    estimators = {"ols": {"formula": "y ~ x", "when": "rest == 0"}}
    keys = {"grid": SHARES, "only": "a + b <= 0.3", "constants": {"rest": "0.3 - a - b"}}
    jobs = plan(study(estimators=estimators, **keys))
    assert [list(job.models) for job in jobs] == [[], ["ols"], ["ols"]]
    with earlier_reading():
        assert len(study(**keys).cells) == 1


@pytest.mark.parametrize(
    ("changes", "hint"),
    [
        ({"y": "where(errors == 'nromal', x, 0)"}, "Did you mean 'normal'?"),
        ({"only": "errors not in ['normal', 'hevy']"}, "Did you mean 'heavy'?"),
        ({"y": "'durg' != arm"}, "Did you mean 'drug'?"),
        ({"estimators": {"ols": {"formula": 'y ~ I(arm == "Drug")'}}}, "Did you mean 'drug'?"),
        ({"constants": {"c": "n == '9'"}}, "no quotes"),
        ({"only": "errors != 'heavy'", "y": "x * (errors == 'heavy') + (arm == 'none')"}, None),
    ],
)
def test_a_word_that_is_never_taken_gets_a_notice(changes, hint):
    with collecting() as heard:
        study(grid={"n": [9], "errors": ["normal", "heavy"]}, **changes)
    assert [hint in text for text in heard] == ([True] if hint else [])


def fitting(formula, **keys):
    return {"estimators": {"ols": {"formula": formula, **keys}}}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"y": ".05 * x"}, "read 0.05 * x as 0.5 * x"),
        (fitting("y ~ I(x > .01)"), "as I(x > 0.1)"),
        ({"y": "2 + (~(x > 0) * 2)"}, "read 2 + (not x > 0) * 2"),
        ({"y": "lag(x) > 0"}, "a missing value"),
        (fitting("y ~ I(lag(x) > 0)"), "a missing value"),
        (fitting("y ~ x", subset="lag(x) != 0"), "a missing value"),
        ({"grid": SHARES, "only": "a + b > 0.3"}, "rounding"),
        ({"grid": SHARES, "y": "x * (a + b == 0.3)"}, "rounding"),
        ({"y": "0.05 * x + .5 + (x > 0)"}, None),
        ({"y": "lag(x) > 0", "design": {"keep": "row() > 1"}}, None),
        (fitting("y ~ I(lag(x) > 0)", subset="row() > 1"), None),
        (fitting("y ~ lag(x) + I(lag(x) > 0)", subset="lag(x) > -1"), None),
    ],
)
def test_only_what_format_1_misread_is_named(changes, fault):
    found = misreadings(opened := study(**changes))
    hidden = fault in ("a missing value", "rounding") and "only" not in changes
    assert misread_samples(opened) == ({""} if hidden else set())
    assert [fault in text for text in found] == ([True] if fault else [])
