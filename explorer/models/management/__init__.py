"""Management procedures, and the quota game."""
