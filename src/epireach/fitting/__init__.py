"""Bayesian fitting of any model that gives a likelihood, or an unbiased estimate of one."""
