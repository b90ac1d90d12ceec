"""The shared look of the figures."""
