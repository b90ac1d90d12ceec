"""Places, flows and graphs, and their generators."""
