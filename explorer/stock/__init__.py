"""Taking work away: scenario files, links, and exports that need no drawing."""
