"""From a figure to its tables of points: their windows, the CSV format, and the answers that the commands print."""
