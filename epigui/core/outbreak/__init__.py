"""A data set with what is known about it."""
