"""Lessons, presenting, and fitting by hand."""
