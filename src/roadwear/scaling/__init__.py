"""Reported totals, shared over a network."""
