"""The rates of quasi-static fading, where a codeword sees one gain and may be in outage."""

from rateplot.rates.outage import outage_capacity, throughput

__all__ = ["outage_capacity", "throughput"]
