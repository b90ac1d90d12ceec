"""How a scenario is divided into jobs, and a script's side of its rule."""
