"""A folder for each page in the navigation, under its name."""
