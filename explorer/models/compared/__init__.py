"""Several methods on one stock."""
