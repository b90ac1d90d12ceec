"""A user's tables of cases: counts as agencies publish them, imports, and dates of first cases."""
