"""The simulators that studies and scenarios share."""
