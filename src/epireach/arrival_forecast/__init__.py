"""Arrival forecasts with no ensemble: the backward equation of the branching process, and what corrects it."""
