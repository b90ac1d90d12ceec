"""Outbreaks on a network of individuals."""
