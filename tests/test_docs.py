"""The docs' examples run, their links lead somewhere, and their references are complete.

A block whose first line is `# NAME.yaml` or `# NAME.py` is saved under that name. Other `yaml`,
`python` and `bash` blocks are run in order. A `fragment` is only parsed, and `sh` is left alone.
"""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main

import mcsim
from estimators.core.families import families
from estimators.core.registry import METHODS
from mcsim.cli import app
from mcsim.language.expression import BUILT_IN
from mcsim.metrics.definitions import METRICS
from mcsim.spec.load import load_spec
from mcsim.spec.schema import StudySpec
from tests.mcsim.support import ENVIRONMENT, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(yaml|python|bash)( fragment)?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=name)
def test_examples_run(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for language, fragment, code in BLOCK.findall(page.read_text()):
        if fragment:
            (load_spec if language == "yaml" else ast.parse)(code)
        elif saved := re.match(r"# (\w+\.(yaml|py))\n", code):
            (tmp_path / saved[1]).write_text(code)
        elif language == "yaml":
            assert mcsim.run(code, out=tmp_path / "out", jobs=1, report=False).summary.n_ok.any()
        else:
            shell = ["bash", "-ec"] if language == "bash" else [sys.executable, "-c"]
            done = subprocess.run(
                [*shell, code],
                cwd=tmp_path,
                env=ENVIRONMENT | {"PATH": path},
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, f"{code}\n{done.stderr}"
    assert not list(tmp_path.glob("reports/*/failures.csv"))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", BLOCK.sub("", page.read_text())
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def spec_keys():
    schema = StudySpec.model_json_schema()
    return {key for section in (schema, *schema["$defs"].values()) for key in section["properties"]}


def flags():
    commands = typer.main.get_command(app).commands.values()
    return {flag for c in commands for p in c.params for flag in p.opts if flag.startswith("--")}


@pytest.mark.parametrize(
    ("pages", "names"),
    [
        (
            "spec.md designs.md computed.md bootstrap.md "
            "metrics.md claims.md published.md reports.md",
            spec_keys(),
        ),
        ("commands.md data.md", flags()),
        ("expressions.md designs.md", BUILT_IN),
        ("metrics.md", set(METRICS)),
        ("python.md", mcsim.__all__),
        ("estimators.md", set(METHODS)),
        ("estimators/*.md", {option for method in METHODS.values() for option in method.options}),
        (
            "estimators/*.md",
            [name for family in families() for name in family.__all__],
        ),
    ],
)
def test_the_public_surface_is_listed(pages, names):
    text = "".join(
        p.read_text() for pattern in pages.split() for p in (ROOT / "docs").glob(pattern)
    )
    assert not [n for n in names if not re.search(rf"(?<![\w-]){re.escape(n)}(?![\w-])", text)]
