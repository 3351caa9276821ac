"""Models fitted to length distributions."""
