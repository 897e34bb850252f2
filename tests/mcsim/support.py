"""What the framework's tests share."""

import copy
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import yaml

import mcsim

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "configs" / "examples"
COMMAND = [sys.executable, "-m", "mcsim"]
ENVIRONMENT = os.environ | {
    "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
}

BASE = {
    "name": "study",
    "seed": 1,
    "replications": 40,
    "grid": {"n": [30, 60]},
    "design": {"size": "n", "variables": {"x": "normal(0, 1)", "y": "1 + 2 * x + normal(0, 1)"}},
    "estimators": {"ols": {"formula": "y ~ x"}},
    "truth": {"x": 2},
    "metrics": ["bias", "rmse"],
}


def spec(**changes):
    """The base spec with keys replaced, or removed by None."""
    return {key: v for key, v in (copy.deepcopy(BASE) | changes).items() if v is not None}


def write_spec(folder, plugin=None, **changes):
    if plugin:
        (folder / "plugin.py").write_text("import mcsim\n" + textwrap.dedent(plugin))
        changes["plugins"] = ["plugin.py"]
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(spec(**changes), sort_keys=False, allow_unicode=True))
    return path


def run(source, out, **options):
    return mcsim.run(source, out=out, **({"jobs": 1, "report": False, "progress": False} | options))


def row(results, **keys):
    """The one line of the summary with these values."""
    frame = results.summary
    for key, value in keys.items():
        frame = frame[frame[key] == value]
    assert len(frame) == 1, frame
    return frame.iloc[0]


def summary_bytes(out):
    return (Path(out) / "summary.csv").read_bytes()


def command(*arguments, **options):
    """The command line, in a process of its own."""
    arguments = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        arguments, capture_output=True, text=True, env=ENVIRONMENT, timeout=240, **options
    )
