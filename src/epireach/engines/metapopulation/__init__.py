"""Outbreaks in places that are joined by travel, in whole people or in real numbers."""
