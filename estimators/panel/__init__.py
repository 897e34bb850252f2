"""Dynamic panels."""

from estimators.panel.dynamic import arellano_bond

__all__ = ["arellano_bond"]
