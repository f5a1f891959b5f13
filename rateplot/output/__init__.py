"""Pictures and CSV files."""
