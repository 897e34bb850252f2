"""A replication's report: its first page, its prose, its layouts and the scorecard."""

import re
from dataclasses import replace

import pytest

from mcsim.errors import InputError
from mcsim.report.exhibits import plan_exhibits
from mcsim.report.formats import to_csv, to_markdown
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.scorecard import write_scorecard
from mcsim.report.table import Entry, Heading, Table
from mcsim.report.write import check_report, document_files
from tests.mcsim.report.reading import pages, reader
from tests.mcsim.support import row, run, spec, write_spec

# At n = 60 we have under a quarter of the paper's replications.
PRINTED = """n,metric,value,note
30,bias,0.0,
30,rmse,7.00,A misprint. It is plain from the text.
60,bias,0.0,
60,rmse,9.00,
"""
KEYS = {
    "title": "Doe (2001): a slope",
    "source": "Doe (2001), A slope.",
    "replications": "40 if n == 30 else 10",
    "full_replications": 100,
    "description": "It costs $5 or ${x}, as {{ 7 * 7 }} and {n} say.",
    "conclusion": 'Just {{ printed(verdict == "differs") }} values are off.',
    "caveats": "The grid is ours",
    "aims": "To check the slope.",
    "definitions": {"n": "the number of rows"},
    "materials": [{"item": "The code", "available": False}],
    "decisions": [{"point": "The seed", "decision": "One", "reason": "Any will do"}],
    "findings": [{"title": "Noise falls", "text": "To {{ rmse(ols, x, n=60):.4f }}."}],
    "estimators": {"ols": {"formula": "y ~ x", "cov": "hc1", "when": "n < (99 if full else 90)"}},
    "published": {
        "file": "printed.csv",
        "replications": 100,
        "notes": {"where": "n == 30 and metric == 'rmse'", "text": "A second reason."},
    },
    "claims": [
        {"text": "The error is small.", "holds": "rmse(ols, x) < 5", "source": "Section 2"},
        {"text": "It is huge.", "holds": "rmse(ols, x) > 5", "ours": True},
    ],
    "tables": [
        {
            "number": "9.2",
            "where": "n > 0",
            "rows": ["n", "parameter"],
            "hide": "n",
            "order": {"n": "descending"},
            "show_truth": True,
            "errors": "largest",
            "digits": 3,
        },
        {"name": "extra", "section": "appendix", "metrics": "rmse", "digits": 0},
    ],
    "figures": [],
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replication")
    (folder / "printed.csv").write_text(PRINTED)
    return run(write_spec(folder, **KEYS), folder / "out")


@pytest.fixture(scope="module")
def pdf(results):
    return document_files(replace(results._findings, notices=["a word to the wise"]))["report.pdf"]


def test_the_first_page_has_the_conclusion_the_counts_and_the_figure(pdf):
    first = pages(pdf)[0]
    for text in (
        KEYS["description"],
        "Just 2 values are off.",
        "Of 4 printed values, 1 is confirmed, 2 differ, and for 1 we cannot tell.",
        "The one claim of the paper that is tested holds.",
        "the weaker test",
        "printed values against ours",
        "The grid is ours.",
        "Noise falls.",
        "a word to the wise",
    ):
        assert text in first


def test_sections_come_in_order_with_bookmarks_and_without_configuration(pdf, results):
    titles = [
        item.title.lstrip("0123456789 ") for item in reader(pdf).outline if isinstance(item, dict)
    ]
    assert titles == [
        *("Verdict", "Aims", "Design", "Estimands", "Methods", "Performance measures"),
        *("Open points and decisions", "Results", "Our findings", "Appendix"),
    ]
    text = " ".join(pages(pdf))
    order = ["Not available: The code", "The error is small", "Table 9.2", "It is huge", "Table A1"]
    assert sorted(order, key=text.index) == order
    assert f"To {row(results, n=60, metric='rmse').value:.4f}." in text
    assert "robust (HC1)" in text and not re.search("cov|~|𝑓𝑢𝑙𝑙|in no table", text)


def test_a_table_takes_the_papers_layout(results):
    table, extra = (each.exhibit for each in plan_exhibits(results._findings))
    rmse = results.summary.query("metric == 'rmse'")
    *_, first, second, footing = (x for x in to_markdown(table).splitlines() if x.startswith("|"))
    assert first.startswith("| x = 2 |") and "9.00" in first and "7.00" in second
    assert r"\[0.0\]?" in first and "?" not in second and "(" not in first + second
    assert footing.endswith(f"({rmse.mcse.max():.3f}) |")
    assert table.name == "table_9_2" and len(to_csv(table).splitlines()) == 3
    assert all(f"{error:.3f}" in to_csv(table) for error in rmse.mcse)
    assert {entry.error for entry in extra.entries} == {"<1"} and "<" not in to_csv(extra)


def test_prose_takes_its_numbers_from_the_run(results):
    prose = Prose(results._findings)
    small, large = (row(results, n=n, metric="rmse") for n in (30, 60))
    for source, expected in {
        "-rmse(ols, x, n=30) / rmse(ols, x, n=60):.2f": f"−{small.value / large.value:.2f}",
        "largest(rmse(ols, x)):.1%": f"{max(small.value, large.value):.1%}",
        "mcse(rmse(ols, x, n=30)):.5f": f"{small.mcse:.5f}",
        "1000 * printed(n == 60)": "2,000",
        'printed(verdict == "cannot tell")': "1",
        'printed_value(n == 30 and metric == "rmse")': "7",
        "largest_gap(n == 60):.3f": f"{1 - large.value / 9:.3f}",
        'claims(verdict == "fails")': "0",
        "replications()": "10",
        "fits() + failed_fits()": "50",
        '"few" if claims() < 2 else "many"': "few",
    }.items():
        assert prose(f"<{{{{ {source} }}}}>", prose.place) == f"<{expected}>"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{ rmse(ols, x) }}", "which 'n'"),
        ("{{ rmse(osl, x, n=30) }}", "ols"),
        ('{{ printed(verdict == "match") }}', "confirmed"),
        ("{{ printed_value(n == 30) }}", "2 meet"),
        ("{{ printed(size == 30) }}", "unknown name"),
        ("{{ claims() ", "close"),
        ("{{ printed(value > bias(ols, x, n=30)) }}", "cannot call bias"),
        ("{{ largest(printed()) }}", "cannot stand inside"),
    ],
)
def test_faulty_prose_is_refused_but_stays_text_in_a_description(results, text, message):
    prose = Prose(results._findings)
    with pytest.raises(InputError, match=message):
        prose(text, prose.place)
    assert prose(text, prose.place, lenient=True) == text


def test_a_faulty_equation_is_found_without_typesetting(tmp_path):
    with pytest.raises(InputError, match=r"line \d+.*\\bta"):
        check_report(run(spec(methods={"ols": {"equation": r"\bta"}}), tmp_path)._findings)


def test_the_scorecard_is_one_page_with_caveats_and_reasons_that_add_up(results, tmp_path):
    write_scorecard((results._findings for _ in range(7)), tmp_path)
    (text,) = pages(tmp_path / "scorecard.pdf")
    assert "Why 2 differ. A misprint (1). Unexplained (1)." in text
    assert text.count("The grid is ours. This run is the weaker test") == 7
    assert "huge" not in (tmp_path / "scorecard.md").read_text()
    write_scorecard((results._findings for _ in range(13)), tmp_path)
    (text,) = pages(tmp_path / "scorecard.pdf")
    assert text.count("The grid is ours.") == 13


def test_a_panel_is_never_split_between_pages():
    body = []
    for panel in range(9):
        body += [
            Heading(f"panel{panel}"),
            *([f"row{panel}", Entry("1", printed="2")] for _ in range(11)),
        ]
    document = Document("Title")
    document.table(Table([[("Label", 1), ("Value", 1)]], body, number="Table 1", note="The note"))
    texts = pages(document.render())
    assert {text.count(f"row{panel}") for text in texts for panel in range(9)} == {0, 11}
    assert ["continued" in text for text in texts] == [False, *[True] * (len(texts) - 1)]
    assert "row8" in texts[-1] and "The note" in texts[-1]
