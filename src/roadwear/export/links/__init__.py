"""Rates per link as a plain table, for the models that have no format of their own here."""
