"""Watching and steering the queues: the live page, and the admin."""
