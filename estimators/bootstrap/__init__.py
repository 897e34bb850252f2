"""The bootstrap that serves every estimator: its draws, its intervals, and least squares' own."""
