"""The stages of a link, each by itself, on people's own NumPy arrays."""
