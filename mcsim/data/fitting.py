from mcsim.fitting.fit import fit  # noqa: F401
