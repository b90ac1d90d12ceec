"""Running a variant's realisations, and keeping what they record."""
