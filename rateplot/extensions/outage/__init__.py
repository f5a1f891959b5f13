"""The rates of quasi-static fading, where a codeword sees one gain and may be in outage."""
