"""From an ensemble to its tables, intervals and warnings."""
