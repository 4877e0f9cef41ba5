"""Panels and packed figures for the screen. They read no database."""
