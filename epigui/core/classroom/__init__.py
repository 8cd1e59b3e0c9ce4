"""What teaching needs computed."""
