from mcsim.metrics.replications import Replications as Evidence

__all__ = ["Evidence"]
