"""The workbench and its components."""
