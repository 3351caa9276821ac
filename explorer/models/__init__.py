"""Models as declarations: parameters, the data needed, tables and quantities. None of them draws."""
