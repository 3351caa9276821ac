"""The web server: its routes, who is let in, and how it stops."""
