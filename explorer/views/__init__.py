"""The workbench, its pieces, and the plots of each family of models."""
