"""The methods that the study compares."""

# Each one's column, and its name.
METHODS = {
    "forecast": "epireach's forecast",
    "chi": "χ (Gautreau et al.)",
    "effective": "Brockmann and Helbing",
    "random_walk": "Iannelli et al.",
    "hops": "Hops",
    "kilometres": "Kilometres",
}
