"""Replications: an exhibit for each table and figure of the paper."""
