"""Comparing results with the values that a paper prints."""

from mcsim.comparison.published import compare
from mcsim.comparison.verdicts import CANNOT_TELL, CONFIRMED, DIFFERS, Compared, Comparison

__all__ = ["CANNOT_TELL", "CONFIRMED", "DIFFERS", "Compared", "Comparison", "compare"]
