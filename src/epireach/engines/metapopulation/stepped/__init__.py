"""The stochastic engine in fixed steps."""
