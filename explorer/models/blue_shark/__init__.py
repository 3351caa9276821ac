"""The blue shark assessment of Apostolaki et al. (2005)."""
