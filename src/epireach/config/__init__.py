"""The config: one typed model, and the reading of YAML into it."""
