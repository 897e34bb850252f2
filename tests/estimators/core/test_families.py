import subprocess
import sys
from pathlib import Path

import estimators
from estimators.core.families import families
from estimators.core.source import closure

PROGRAM = """
import sys
import estimators.core.errors
assert "numba" not in sys.modules
from estimators.core import registry

@registry.estimator
def probit(y):
    return {}

assert registry.find("ols").built_in and "estimators.median" not in sys.modules
assert registry.built_in("probit").built_in and not registry.find("probit").built_in
assert "max_score" in registry.METHODS
"""


def test_families_load_on_demand_and_a_users_name_still_wins():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True, cwd=Path(__file__).parents[3])


def test_the_package_offers_every_familys_names_and_its_source_names_every_family():
    files = closure(Path(estimators.__file__))
    for family in families():
        assert Path(family.__file__) in files
        assert all(getattr(estimators, name) is getattr(family, name) for name in family.__all__)
        assert set(family.__all__) <= set(estimators.__all__)
