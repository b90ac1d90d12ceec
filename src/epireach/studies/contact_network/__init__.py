"""The tables and the claims of the study `contact_network`."""
