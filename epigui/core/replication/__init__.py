"""Three published analyses, computed again beside their printed values, or on other data."""
