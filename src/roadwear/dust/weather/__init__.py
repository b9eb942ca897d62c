"""Weather and logs of salt and sand, from people's files to UTC hours."""
