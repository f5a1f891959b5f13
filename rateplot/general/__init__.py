"""The parts of the paper beyond scalar fading: vectors, samples of any channel, and discrete channels."""
