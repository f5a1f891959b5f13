"""From YAML text to a tree of values, each with its line and column."""
