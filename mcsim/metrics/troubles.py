from mcsim.metrics.failures import Failure as Trouble

__all__ = ["Trouble"]
