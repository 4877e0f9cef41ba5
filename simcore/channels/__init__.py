"""Channels, for eight frames at once."""
