"""One describer for each kind of result."""
