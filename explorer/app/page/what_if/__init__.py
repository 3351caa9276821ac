"""The What if and Scenarios tabs."""
