"""Road dust: wear that gathers on a wet road, and lifts off once it is dry."""
