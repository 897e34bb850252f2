"""Moved to `estimators.covariance.sandwich`."""

from estimators.covariance.sandwich import Covariance as Covariance
from estimators.covariance.sandwich import sandwich as sandwich
