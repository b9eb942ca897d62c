"""A raster of residents, or polygons with a weight, as shares of the cells of a grid."""
