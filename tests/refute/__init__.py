"""Attempts to refute the package's claims in random scenarios.

The tests run a sample. `make refute` runs 2,000 on all cores, and `make refute SEEDS="100 200"` those from 100 to 199.
"""
