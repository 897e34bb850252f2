"""`mcsim fit`: registered estimators on a user's own data."""

from mcsim.fitting.fit import fit

__all__ = ["fit"]
