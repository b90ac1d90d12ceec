"""Kudo and Mizuno: final sizes as integers and as reals."""
