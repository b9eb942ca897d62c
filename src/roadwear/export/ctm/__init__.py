"""Hourly grids for chemistry-transport models."""
