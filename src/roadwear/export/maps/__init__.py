"""The year's cells, for a GIS or a spreadsheet."""
