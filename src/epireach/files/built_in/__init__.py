"""The pinned public data sets: downloading them, and reading them into networks and age groups."""
