"""`mcsim summarize`: estimates from another program, as a source for the same report."""

from mcsim.external.summarize import summarize

__all__ = ["summarize"]
