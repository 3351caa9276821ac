"""The kinds of data that models take: a schema for each, with the arrays that it gives."""
