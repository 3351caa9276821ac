"""A simulated stock with a known truth."""
