"""The parts of an exported figure, drawn by matplotlib."""
