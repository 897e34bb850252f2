"""An edit changes the fingerprints of just the functions whose results it can change."""

import decimal
import importlib
import sys
import textwrap
import warnings

import numpy as np
import pytest

from estimators.core.registry import find
from mcsim.notices import collecting
from mcsim.study.code.built_in import without_comments
from mcsim.study.code.reach import Reach
from mcsim.study.fingerprint import fingerprint
from mcsim.study.plugin_files import load_plugins

BYSTANDER = "\n@mcsim.estimator\ndef bystander(y):\n    return y.mean()\n"


@pytest.fixture(autouse=True)
def own_surroundings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    with decimal.localcontext(), np.errstate(), warnings.catch_warnings():
        yield
    load_plugins([])


def keys(folder, top, body, files, value, texts=()):
    """The fingerprints of `f` and `bystander`, with VALUE replaced in every file."""
    plugin = f"import mcsim\n{top}\n@mcsim.estimator\ndef f(y):\n{textwrap.indent(body, '    ')}"
    for name, text in (files | {"plugin.py": plugin + BYSTANDER}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace("VALUE", value))
    load_plugins([folder / "plugin.py"])
    return fingerprint(find("f").function, texts), fingerprint(find("bystander").function)


HELPER = {"helper.py": "def g():\n    return VALUE"}
HERE = "from pathlib import Path\nHERE = Path(__file__).parent"
EDITS = {
    "a module in a dict": ("import helper\nALL = {'h': helper}", "return ALL['h'].g()", HELPER),
    "a module as an argument": (
        "import helper\ndef use(m): return m.g()",
        "return use(helper)",
        HELPER,
    ),
    "a function in a dict": ("def g(): return VALUE\nALL = {'g': g}", "return ALL['g']()", {}),
    "globals": ("def g(): return VALUE", "return globals()['g']()", {}),
    "eval": ("K = VALUE", "return eval('K')", {}),
    "an import in the body": ("", "import helper\nreturn helper.g()", HELPER),
    "an import by name": ("import importlib", "return importlib.import_module('helper')", HELPER),
    "a package's relative import": (
        "",
        "from tools import g\nreturn g()",
        {"tools/__init__.py": "from .deep import g", "tools/deep.py": HELPER["helper.py"]},
    ),
    "a folder put on the path": (
        f"import sys\n{HERE}\nsys.path.insert(0, str(HERE / 'lib'))\nimport far",
        "return far.K",
        {"lib/far.py": "K = VALUE"},
    ),
    "a namesake of Python's": (
        "import json",
        "return json.K",
        {"json.py": "K = VALUE"},
    ),
    "estimators.py": ("import estimators", "return estimators.K", {"estimators.py": "K = VALUE"}),
    "generated code": ("exec('def g(): return VALUE', ns := {})\ng = ns['g']", "return g()", {}),
    "a pydantic default": (
        "import pydantic\nclass Options(pydantic.BaseModel):\n    k: int = VALUE",
        "return Options().k",
        {},
    ),
    "a ufunc": ("import numpy\ng = numpy.frompyfunc(lambda v: VALUE, 1, 1)", "return g(1)", {}),
    "a library's closure": (
        "import functools\ng = functools.cmp_to_key(lambda a, b: VALUE)",
        "return g",
        {},
    ),
    "a library's name on a wrapper": (
        "import functools, math\n@functools.wraps(math.exp)\ndef g(v): return VALUE",
        "return g(1)",
        {},
    ),
    "a decorating object": (
        "import functools\nclass Scaled:\n    def __init__(self, g):\n"
        "        functools.update_wrapper(self, g)\n        self.k = VALUE\ng = Scaled(lambda: 1)",
        "return g.k",
        {},
    ),
    "another estimator": ("@mcsim.estimator\ndef g(y): return VALUE", "return g(y)", {}),
    "a formula's helper": ("def g(x): return VALUE", "return 'y ~ g(x)'", {}),
    "a file read at the top": (f"{HERE}\nK = (HERE / 'k').read_text()", "return K", {"k": "VALUE"}),
    "a file read in the body": (HERE, "return (HERE / 'k.txt').read_text()", {"k.txt": "VALUE"}),
    "one of several files": (
        "import numpy",
        "return numpy.loadtxt(f'table_{len(y)}.txt')",
        {"table_30.txt": "VALUE"},
    ),
    "a file that a helper opens": (
        "def read(name):\n    with open(name) as file: return file.read()",
        "return read('k.txt')",
        {"k.txt": "VALUE"},
    ),
}
SETTINGS = {
    "an attribute": "import decimal\ndecimal.getcontext().prec = 1VALUE",
    "by a name": "import decimal\nP = 1VALUE\ncontext = decimal.getcontext()\ncontext.prec = P",
    "a call": "import warnings\nwarnings.filterwarnings('ignore', 'VALUE')",
    "an assigned call": "import numpy\nold = numpy.seterr(over=['ignore', 'raise'][VALUE])",
    "in a function": "def start():\n    import decimal\n    decimal.getcontext().prec = 1VALUE\n"
    "start()",
    "in a neighbour": "import setup_first",
}


@pytest.mark.parametrize("case", EDITS)
def test_an_edit_changes_the_fingerprint_and_not_a_bystanders(tmp_path, case):
    old, again, new = (keys(tmp_path, *EDITS[case], value) for value in "112")
    assert old == again and old[0] != new[0] and old[1] == new[1]


@pytest.mark.parametrize("case", SETTINGS)
def test_a_setting_counts_for_every_function(tmp_path, case):
    files = {"setup_first.py": SETTINGS["an attribute"]}
    old, again, new = (keys(tmp_path, SETTINGS[case], "return 1", files, v) for v in "001")
    assert old == again and old[0] != new[0] and old[1] != new[1]


def test_a_formula_in_the_spec_can_name_a_helper(tmp_path):
    def of(value, formula):
        return keys(tmp_path, "def g(x): return VALUE", "return 1", {}, value, [formula])

    assert of("1", "y ~ g(x)") != of("2", "y ~ g(x)") and of("1", "y ~ x") == of("2", "y ~ x")


def test_what_cannot_matter_leaves_a_plain_functions_fingerprint_alone(tmp_path):
    top = """
import os, sys, numpy as np, helper
print("loading")
np.random.seed(VALUE)
sys.path.append("nowhere")
TABLE, UNUSED = {}, np.zeros(3)
UNUSED[0] = VALUE
for key in "ab":
    TABLE[key] = 1
def register(q):
    mcsim.estimator(f"q{q}")(lambda y: np.quantile(y, q))
register(0.VALUE)
if __name__ == "__main__":
    np.seterr(all="raise")
"""
    body = "open('log.txt', 'a').write(open('log.txt').read())\nreturn TABLE['a'] + helper.K"
    files = {"helper.py": "K = 1\nOTHER = VALUE", "log.txt": "VALUE"}
    assert keys(tmp_path, top, body, files, "1") == keys(tmp_path, top, body, files, "2")
    assert fingerprint(find("f").function) == Reach(find("f").function).digest


@pytest.mark.parametrize("place", ["top", "body"])
def test_a_library_counts_by_its_installed_version(tmp_path, place):
    (site := tmp_path / "elsewhere").mkdir()
    sys.path.append(str(site))
    top, body = ("import unnumbered", "") if place == "top" else ("", "import unnumbered\n")
    found = []
    for version, content in (("1.0", "K = 1"), ("1.0", "K = 1 # moved\nJ = 2"), ("1.1", "K = 1")):
        (site / "unnumbered.py").write_text(content)
        (info := site / f"other_name-{version}.dist-info").mkdir()
        (info / "RECORD").write_text("unnumbered.py,,\n")
        importlib.invalidate_caches()
        found.append(keys(tmp_path, top, f"{body}return unnumbered.K", {}, ""))
        (info / "RECORD").unlink()
        info.rmdir()
        sys.modules.pop("unnumbered", None)
    assert found[0] == found[1] != found[2]


def test_a_librarys_method_counts_by_its_version(monkeypatch):
    import scipy

    before = fingerprint(find("scipy.ttest_ind").function)
    monkeypatch.setattr(scipy, "__version__", "99")
    assert fingerprint(find("scipy.ttest_ind").function) != before


def test_the_fingerprint_follows_closures_classes_and_recursion():
    def make(factor, table):
        class Scaler:
            def apply(self, v):
                return factor * v

        def function(v):
            return function(v - 1) if v else Scaler().apply(table[0])

        return function

    same = fingerprint(make(2, np.ones(3)))
    assert fingerprint(make(2, np.ones(3))) == same
    assert same not in (fingerprint(make(3, np.ones(3))), fingerprint(make(2, np.zeros(3))))


def in_notebook(text):
    exec(text, module := {"__name__": "__main__"})
    return fingerprint(module["f"])


@pytest.mark.parametrize(
    "source",
    [
        "class A:\n    _k = VALUE\ndef f(): return A()._k",
        "def a(): return 1\ndef b(): return 2\nBEST = (a, b)[VALUE]\n"
        "def f(): return a() + b() + BEST()",
        "import typing\nclass P(typing.NamedTuple):\n    a: int\n    def g(self): return VALUE\n"
        "p = P(1)\ndef f(): return p.g()",
        "look = {1: VALUE}.get\ndef f(): return look(1)",
        "import types\ndef g(): return VALUE\nbox = types.SimpleNamespace(g=g)\n"
        "def f(): return box.g()",
        "import functools\ng = functools.partial(max, VALUE)\ndef f(): return g(0)",
        "import pandas\ntable = pandas.DataFrame({'a': [VALUE]})\ndef f(): return table",
        "def f(): return f.k\nf.k = VALUE",
        "def f(): return dict(kVALUE=1)",
        "def g(): return VALUE\ndef f(): return globals()['g']()",
        "import decimal\ndecimal.getcontext().prec = 1VALUE\ndef f(): return decimal.Decimal(1)",
    ],
    ids=range(11),
)
def test_in_a_notebook_an_edit_is_seen_but_not_a_moved_line(source):
    old, new = (source.replace("VALUE", value) for value in "01")
    assert in_notebook("\n\n" + old) == in_notebook(old) != in_notebook(new)


def test_in_a_notebook_what_cannot_be_seen_into_gets_a_notice():
    with collecting() as notices:
        in_notebook(
            "import dataclasses\n@dataclasses.dataclass\nclass A: k = 1\ndef f(): return A()"
        )
        assert not notices
        in_notebook("numbers = (k for k in range(9))\ndef f(): return next(numbers)")
    assert "'f' uses an object of the type generator" in notices[0]


def test_a_built_ins_source_loses_its_comments_and_docstrings_and_nothing_else():
    source = [
        ('"""A module\'s "docstring".\n\nOn two lines.\n"""', ""),
        ('A = "# no comment"  # one, with a quote: \'', 'A = "# no comment"'),
        ('"""Of A."""', ""),
        ("def f():", "def f():"),
        ('    r"""Of f."""', ""),
        ("    return g(", "    return g("),
        ('        """an argument"""', '        """an argument"""'),
        ("    )", "    )"),
    ]
    kept = without_comments("".join(f"{line}\n" for line, _ in source))
    assert kept.splitlines() == [line for _, line in source if line]
