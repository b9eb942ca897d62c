"""Fleets from tables: the packaged ones, and the user's."""
