"""Inputs of finitely many points: their rates, BICM, and mercury/waterfilling."""
