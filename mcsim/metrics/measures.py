from mcsim.metrics.definitions import METRICS
from mcsim.metrics.user import user_metric

__all__ = ["METRICS", "user_metric"]
