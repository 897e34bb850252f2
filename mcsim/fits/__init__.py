"""From a batch of samples to each estimator's fits."""
