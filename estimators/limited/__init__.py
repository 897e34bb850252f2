"""Outcomes with a limited range: counts and other non-negative ones, and censored ones."""

from estimators.limited.censored import tobit
from estimators.limited.counts import poisson

__all__ = ["poisson", "tobit"]
