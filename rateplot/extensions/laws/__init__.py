"""More fading laws, their products, and the probabilities of their tails."""
