"""Linear regression: least squares, instrumental variables and GMM."""

from estimators.linear.instruments import jive, liml, tsls
from estimators.linear.least_squares import ols
from estimators.linear.moments import gmm

__all__ = ["gmm", "jive", "liml", "ols", "tsls"]
