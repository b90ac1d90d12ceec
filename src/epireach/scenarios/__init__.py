"""A user's own question: from its config to ensembles and their summaries."""
