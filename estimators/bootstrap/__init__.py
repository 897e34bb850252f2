"""The bootstrap that serves every estimator: its draws, its intervals, and least squares' own."""

__all__: list[str] = []  # it registers no method
