"""Diseases, as data."""
