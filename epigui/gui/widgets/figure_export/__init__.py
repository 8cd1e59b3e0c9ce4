"""The view in which a plot or a diagram is made ready for print, and saved."""
