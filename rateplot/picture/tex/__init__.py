"""A figure as a pgfplots picture."""
