"""The white marlin model of Porch (2002)."""
