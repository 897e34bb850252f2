"""The parts of a report's PDF. `outline.py` puts them in order."""
