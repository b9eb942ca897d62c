"""The algorithms of the Processing Toolbox, one for each command."""
