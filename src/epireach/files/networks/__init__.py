"""A user's networks: places, flows, commuters, contact lists, and the shapes for maps."""
