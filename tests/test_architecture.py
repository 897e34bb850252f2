"""Imports follow the flow of data, and the framework knows no paper."""

import re

import pytest

from tests.mcsim.support import ROOT

STAGES = """errors status notices files language spec study fits runner store metrics plugins
comparison findings report results workflow fitting external api cli __main__ __init__"""


def imports(path):
    return set(
        re.findall(r"^\s*(?:from|import) mcsim(?:\.| import )(\w+)", path.read_text(), re.MULTILINE)
    )


@pytest.mark.parametrize("stage", STAGES.split())
def test_a_stage_imports_only_earlier_ones(stage):
    allowed = STAGES.split()[: STAGES.split().index(stage) + 1]
    files = [*(ROOT / "mcsim" / stage).rglob("*.py"), *(ROOT / "mcsim").glob(f"{stage}.py")]
    assert files
    assert not {
        (file.name, name) for file in files for name in imports(file) if name not in allowed
    }


def test_estimators_never_import_the_framework():
    assert not [
        file
        for file in (ROOT / "estimators").rglob("*.py")
        if "import mcsim" in file.read_text() or imports(file)
    ]


def test_the_framework_names_no_paper():
    authors = re.compile(
        "|".join(path.stem.split("_")[0] for path in (ROOT / "configs").glob("*.yaml")),
        re.IGNORECASE,
    )
    assert not [file for file in (ROOT / "mcsim").rglob("*.py") if authors.search(file.read_text())]
