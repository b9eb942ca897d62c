"""WRF-Chem's `wrfchemi` files."""
