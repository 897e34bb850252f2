"""`mcsim summarize`: estimates from another program, as a source for the same report."""
