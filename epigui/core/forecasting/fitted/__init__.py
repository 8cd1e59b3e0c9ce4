"""A fitted model carried on draw by draw, with and without measures."""
