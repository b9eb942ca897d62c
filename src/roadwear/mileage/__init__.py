"""Inventories: totals from a table of mileage, with no network."""
