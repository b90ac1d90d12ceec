"""Reading a scenario's network and tables."""
