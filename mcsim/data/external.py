from mcsim.external.summarize import summarize  # noqa: F401
