from mcsim.metrics.definitions import METRICS, user_metric

__all__ = ["METRICS", "user_metric"]
