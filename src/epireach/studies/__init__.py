"""Analysis that belongs to one study, shared by its scripts."""
