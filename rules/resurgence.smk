FIGURES["resurgence"] = {}
