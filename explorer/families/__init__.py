"""A folder for each family of models, with its equations, plots, formulas and published cases."""
