"""The plots that any model has: its surface, and a default for a curve and for a stock."""
