"""Fleets: those of tables, packaged or the user's, and a country's cars in any year."""
