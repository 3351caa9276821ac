"""A class that the teacher can see: joining, the teacher's pages, and handed-in files."""
