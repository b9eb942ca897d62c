"""Lines and polygons on the ellipsoid."""
