"""Expected counts, taken forwards in time, and the correction for saturation that they give."""
