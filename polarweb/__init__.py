"""The Polarweb site. It names no system: all that it knows of them comes from `simcore`."""
