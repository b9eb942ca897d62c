"""Paths as people write them, and outputs that appear whole or not at all."""
