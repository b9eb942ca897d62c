"""The change from one result to another."""
