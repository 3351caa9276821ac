"""Models as declarations: parameters, the data needed, tables and quantities. None draws."""
