"""The project's file, its results and its report."""
