"""Priors, posteriors, and the stock reduction analysis."""
