"""Rates of channels that the user describes in full: by samples, by matrices or by a table of probabilities."""
