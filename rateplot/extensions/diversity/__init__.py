"""The gain after combining several antennas, as a fading law of its own."""
