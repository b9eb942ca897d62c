"""AERMOD's source cards and their hours."""
