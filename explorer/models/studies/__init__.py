"""Long computations on a fitted model: how sure it is, and how it changes with the data."""
