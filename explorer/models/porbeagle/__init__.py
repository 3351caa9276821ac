"""The porbeagle assessments of Harley (2002) and Gibson and Campana (2005)."""
