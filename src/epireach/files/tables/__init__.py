"""Any table, whatever holds it: its cells, header, columns and keys. It knows nothing of what they mean."""
