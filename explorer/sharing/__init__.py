"""Taking work away, and bringing it back: scenario files, links, tables and scripts."""
