"""Files to a Table of raw cells: text in any encoding, workbooks, and RCT3 input."""
