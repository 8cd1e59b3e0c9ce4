"""The network that was trained beforehand on many diseases."""
