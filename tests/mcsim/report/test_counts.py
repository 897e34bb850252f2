"""What a report says of a run's size: its scenarios, fits and failures."""

import pytest

from mcsim.report.prose import Prose
from mcsim.report.write import document_files
from tests.mcsim.report.reading import pages
from tests.mcsim.support import run, spec

# With six rows the outcome is often separated, so that some fits fail.
SEPARATED = {"size": 6, "variables": {"x": "normal(0, 1)", "y": "x + normal(0, 1) > 0"}}


def pdf_text(results):
    return " ".join(pages(document_files(results._findings)["report.pdf"]))


def test_fits_that_two_experiments_share_count_once(tmp_path):
    source = spec(
        grid=None,
        design=SEPARATED,
        estimators={"probit": {"formula": "y ~ x"}},
        experiments={"whole": {"replications": 40}, "again": {"replications": 40}, "part": {}},
        replications=10,
        figures=[],
    )
    results = run(source, tmp_path)
    failed = results.summary.query("experiment == 'whole'").n_failed.iloc[0]
    assert 0 < failed < 40
    prose, text = Prose(results._findings), pdf_text(results)
    assert prose("{{ fits():.0f }}, {{ failed_fits():.0f }}", prose.place) == f"40, {failed}"
    assert f"rest on 40 fits, of which {failed} failed" in text
    logged = text.partition("Failed and flagged fits")[2]
    assert "whole" in logged and "again" not in logged


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ({"n": [30, 10_000, 20_000]}, "{30, 10000, 20000}"),
        ({"n": [30], "shift": [-0.5, 1]}, "{−0.5, 1}"),
        ({"noisy": [False, True], "n": [30, 60]}, "{30, 60}, noisy or not."),
        ({"noisy": [False], "n": [30, 60]}, "{30, 60}, not noisy."),
    ],
)
def test_scenarios_read_as_a_sentence(tmp_path, grid, words):
    assert words in pdf_text(run(spec(grid=grid, replications=3, figures=[]), tmp_path))
