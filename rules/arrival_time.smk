FIGURES["arrival_time"] = {}
