"""The steps from a spec's nodes to a figure. `spec/load.py` runs them in order."""
