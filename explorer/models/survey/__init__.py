"""Methods that do not trust the catches."""
