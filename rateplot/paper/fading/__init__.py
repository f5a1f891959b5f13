"""Fading laws: the distribution of G = |H|^2, scaled to E[G] = 1, and what is known of the phase of H."""
