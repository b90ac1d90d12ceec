FIGURES["containment"] = {}
