"""What the pages' forms hold, as plain data that a project or a lesson can keep."""
