"""Integrals over the channel's output, which several rates share."""
