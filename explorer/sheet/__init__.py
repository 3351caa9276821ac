"""Workbooks: their cells and set-up, the formula engine, and Excel files in and out."""
