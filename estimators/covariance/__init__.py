"""Classical, robust, clustered and Newey-West covariances, for every model."""
