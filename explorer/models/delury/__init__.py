"""The modified DeLury model."""
