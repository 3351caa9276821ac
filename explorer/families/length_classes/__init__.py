"""Length classes, for the families that have lengths for data."""
