"""The grid, and the spreadsheet that is built on it."""
