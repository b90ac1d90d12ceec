"""Outbreaks in places that are joined by travel, on a stochastic or a deterministic engine."""
