"""Benchmarks. Each result is a ratio of medians, measured side by side in one run."""
