"""Gautreau, Barrat and Barthélemy: arrival times in global disease spread."""
