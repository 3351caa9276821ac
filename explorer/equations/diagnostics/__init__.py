"""The diagnostics of ICES (1999), Cooperative Research Report 230, 1995 meeting, section 6.

Tables are (year, age). A cell that is missing or zero has no log, and is left out.
"""
