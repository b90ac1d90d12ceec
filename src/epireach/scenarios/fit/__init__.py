"""A scenario that is fitted to data. docs/fitting.md describes it."""
