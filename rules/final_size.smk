FIGURES["final_size"] = {}
