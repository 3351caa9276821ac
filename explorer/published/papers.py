"""The papers, in the order that docs/reference/papers.md lists them."""

from explorer.published.case import Paper

ICES_1993 = Paper("ICES (1999), 1993 meeting", "methods of assessment and management advice")
ICES_1995 = Paper("ICES (1999), 1995 meeting", "assessment with few or no age data")
HARLEY_2002 = Paper("Harley (2002)", "a statistical catch-at-length model for porbeagle")
GIBSON_2005 = Paper("Gibson and Campana (2005)", "status and recovery of porbeagle")
APOSTOLAKI_2005 = Paper("Apostolaki et al. (2005)", "North Atlantic blue shark")
PORCH_2002 = Paper("Porch (2002)", "Atlantic white marlin")

PAPERS = (ICES_1993, ICES_1995, HARLEY_2002, GIBSON_2005, APOSTOLAKI_2005, PORCH_2002)
