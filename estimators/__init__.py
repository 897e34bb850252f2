"""Estimators: arrays in, a typed `Fit` out. Importing the package registers them all."""

from estimators.bias import *  # noqa: F403
from estimators.binary import *  # noqa: F403
from estimators.core.errors import FitFailure as FitFailure
from estimators.core.fit import Fit as Fit
from estimators.core.registry import Column as Column
from estimators.core.registry import Groups as Groups
from estimators.core.registry import Matrix as Matrix
from estimators.core.registry import estimator as estimator
from estimators.duration import *  # noqa: F403
from estimators.limited import *  # noqa: F403
from estimators.linear import *  # noqa: F403
from estimators.linear_probability import *  # noqa: F403
from estimators.median import *  # noqa: F403
from estimators.panel import *  # noqa: F403
from estimators.selection import *  # noqa: F403
