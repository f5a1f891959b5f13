"""YAML specs: from the text, with a place for every value, to a validated figure."""
