"""Running many analyses: here, in other processes, or on a cluster."""
