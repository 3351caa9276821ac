"""Virtual population analysis, and its tuning."""
