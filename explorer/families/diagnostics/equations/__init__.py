"""The diagnostics of ICES (1999), Cooperative Research Report 230, 1995 meeting, section 6."""
