"""Fading laws, CSIR and CSIT, and the law of the effective gain that they lead to."""
