"""Which results are out of date, and which files must not be touched."""
