"""The formats of the Air Convention and its EMEP model."""
