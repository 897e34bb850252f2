"""What computed a block, and whether two set-ups draw the same random numbers.

NumPy may change a distribution's algorithm in a feature release (NEP 19). A change in a rejection
sampler can touch one draw in millions, so no trial would show it. The basic distributions have
no such rare branches, and for them a hash of some thousands of draws decides.
"""

import functools
import hashlib
import platform
import sys
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.study.jobs import Job
from mcsim.study.model import Model

_LIBRARIES = ("mcsim", "numpy", "scipy", "numba", "pandas", "pyarrow", "joblib")
_LISTED = {"statsmodels": "statsmodels", "sklearn": "scikit-learn"}
_BASIC = {"normal", "lognormal", "multivariate_normal", "uniform", "exponential"}
_BASIC |= {"bernoulli", "choice", "truncated_normal", "weibull", "pareto"}
_TRIAL_DRAWS = 20_000


class Origin(NamedTuple):
    """Versions as (name, version), and a hash of basic draws. Format 1 recorded no hash."""

    versions: tuple[tuple[str, str], ...]
    draws: str | None

    @property
    def numpy(self) -> str:
        return dict(self.versions).get("numpy", "unknown")


@functools.cache
def current_origin() -> Origin:
    versions = [("python", platform.python_version())]
    versions += [(name, _version(name)) for name in _LIBRARIES]
    rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(1, spawn_key=(0, 0))))
    samplers = rng.random, rng.standard_normal, rng.standard_exponential
    # In single precision, since machines may round a logarithm's last digit differently.
    draws = np.array([sampler(_TRIAL_DRAWS) for sampler in samplers], "<f4")
    return Origin(tuple(versions), hashlib.sha256(draws.tobytes()).hexdigest()[:16])


def library_versions(jobs: Iterable[Job]) -> dict[str, str]:
    """Of the libraries whose models `jobs` name. Keys cover these, so blocks need not."""
    models = (model for job in jobs for model in job.models.values() if isinstance(model, Model))
    named = {model.method.name.partition(".")[0] for model in models}
    return {name: _version(name) for library, name in _LISTED.items() if library in named}


def has_basic_draws(job: Job) -> bool:
    """Whether all that is random in `job` is known to come from the basic distributions."""
    if job.design.user_code or any(model.draws for model in job.models.values()):
        return False
    calls = {name for step in job.design.steps for name in step.expression.built_in}
    return calls & DISTRIBUTIONS.keys() <= _BASIC


def draw_alike(origins: Collection[Origin], basic: bool) -> bool:
    """Whether results of these origins may stand together. `basic` is `has_basic_draws`."""
    if len({origin.draws for origin in origins} - {None}) > 1:
        return False
    return basic or len({tuple(origin.numpy.split(".")[:2]) for origin in origins}) <= 1


def versions_of(origins: Iterable[Origin]) -> dict[str, str]:
    """Each library with the version, or the several, that `origins` have."""
    found: dict[str, set[str]] = {}
    for origin in origins:
        for name, version in origin.versions:
            found.setdefault(name, set()).add(version)
    return {name: " and ".join(sorted(versions)) for name, versions in found.items()}


def _version(name: str) -> str:
    """What is loaded, which an upgrade during a notebook's session does not change."""
    if loaded := getattr(sys.modules.get(name), "__version__", None):
        return str(loaded)
    import importlib.metadata

    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return "not installed"
