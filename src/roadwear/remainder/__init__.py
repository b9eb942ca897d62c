"""National mileage that the network lacks: how much there is, what it emits, and where."""
