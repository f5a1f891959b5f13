"""Fading from a file of measured gains or matrices."""
