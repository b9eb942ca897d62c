"""Where emissions are highest: links, corridors, clusters of cells and districts."""
