"""Stock and recruitment."""
