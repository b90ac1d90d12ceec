FIGURES["contact_network"] = {}
