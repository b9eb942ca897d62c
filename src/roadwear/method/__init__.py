"""From the user's options and factors to a model, its description and its uncertainty."""
