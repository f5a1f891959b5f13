"""Answers that are derived from a curve: the SNR for a rate, gaps to a reference, and wideband values."""
