"""Line sources for street-scale dispersion models."""
