"""One analysis of many places: their data, their specs and their results."""
