"""The tables and the claims of the study `containment`."""
