"""The capacity where the input's law must be sought too."""
