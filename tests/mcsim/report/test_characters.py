"""Any text and any equation can be typeset, and neither is ever run as code."""

import contextlib
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators.core.registry import METHODS
from mcsim.errors import InputError
from mcsim.notices import collecting
from mcsim.report.escapes import latex_text
from mcsim.report.latex import to_latex
from mcsim.report.maths import typeset, with_maths
from mcsim.report.pdf import Document
from mcsim.report.sections.options import catalogue
from mcsim.report.table import Table
from mcsim.report.text import symbol
from tests.mcsim.report.reading import pages


@given(st.text(r"#$%&_{}\~^[]a -"))
def test_latex_has_no_bare_special_character(text):
    rest = latex_text(f"a{text}")
    for escape in (
        r"\textbackslash{}",
        r"\textasciitilde{}",
        r"\textasciicircum{}",
        *(f"\\{c}" for c in "#$%&_{}"),
        "{[}",
        "{]}",
        "-{}",
    ):
        rest = rest.replace(escape, "")
    assert set(rest) <= set("a -")


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("Π Ξ υ ϑ", r"$\Pi$ $\Xi$ $\upsilon$ $\vartheta$"),
        ("xᵢ n⁻¹", "x${}_{i}$ n${}^{- 1}$"),
        ("β̂ é", r"$\hat{\beta}$ é"),
        ("ℝ 𝛽", r"R $\beta$"),
        (symbol("Pi_0"), r"$\Pi_{0}$"),
    ],
)
def test_latex_spells_out_maths(text, source):
    assert latex_text(text) == source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_compiles_a_table_with_any_characters(tmp_path):
    blocks = [(0x21, 0x250), (0x300, 0x460), (0x1D00, 0x1DC0), (0x1E00, 0x1E40), (0x2000, 0x2300)]
    blocks += [(0x4E00, 0x4E08), (0x1D6FC, 0x1D715), (0x1F600, 0x1F604)]
    characters = [chr(code) for block in blocks for code in range(*block)]
    lines = [["a".join(characters[j : j + 30])] for j in range(0, len(characters), 30)]
    table = Table.simple(["Πᵢⱼ⁻¹ x̄̂ σ̂²"], lines, title="Ξ 模型 «ą»", note="ϑ₁₂ Ж")
    (tmp_path / "table.tex").write_text(to_latex(table), encoding="utf-8")
    main = r"\documentclass{article}\usepackage{booktabs,longtable}"
    (tmp_path / "main.tex").write_text(main + r"\begin{document}\input{table}\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "main.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, [line for line in done.stdout.splitlines() if line[:1] == "!"]


def test_a_notice_names_a_character_that_no_font_has():
    with collecting() as notices:
        Document("ϑ Ж ∑ xᵢ").render()
        assert not notices
        Document("ϑ \U0001b170").render()
    (notice,) = notices
    assert "U+1B170" in notice and "ϑ" not in notice


def test_an_equation_reads_as_it_does_in_latex():
    document = Document("")
    document.equations([typeset(r"$\frac{\alpha}{2} \le \text{if 5\% of #x} \arg\min_b b^23$")])
    (text,) = pages(document.render())
    assert all(part in text for part in ("𝛼", "≤", "if 5% of #x", "arg min"))


@pytest.mark.parametrize(
    ("source", "message"),
    [(r"\alhpa", "alpha"), ("{x", "closing }"), ("x^", "ends"), ("{" * 99, "too deep")],
)
def test_a_faulty_equation_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        typeset(source)


PARTS = [*"{}^_'&()[],;:.#$\"/|*-x1é ", r"\\", r"\left", r"\right", r"\frac", r"\hat", r"\sum"]
PARTS += [r"\begin{cases}", r"\end{cases}", r"\text{a#b}", r"\,", r"\!", r"\sqrt", "#panic()"]


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.sampled_from(PARTS), max_size=8), min_size=40, max_size=40))
def test_an_equation_is_typeset_or_refused(sources):
    document = Document("Title")
    for parts in sources:
        with contextlib.suppress(InputError):
            document.equations([typeset(" ".join(parts))])
    assert document.render().startswith(b"%PDF")


def strings(node):
    if isinstance(node, dict):
        return [
            pair
            for key, value in node.items()
            for pair in ([(key, value)] if isinstance(value, str) else strings(value))
        ]
    return []


def test_every_built_in_method_has_a_formula_and_words_for_its_options():
    described = catalogue()
    for name, method in METHODS.items():
        if method.built_in and "." not in name:
            entry = described["methods"][name]
            assert entry["name"] and entry["equation"]
            assert (
                not method.options.keys()
                - described["options"].keys()
                - {*entry.get("options", ())}
            )
    document = Document("Title")
    for key, text in strings(described):
        if key == "equation":
            document.equations([typeset(text)])
        else:
            document.paragraph(with_maths(text))
    assert "arg max" in " ".join(pages(document.render()))
