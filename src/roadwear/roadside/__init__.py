"""Emission factors from roadside measurements."""
