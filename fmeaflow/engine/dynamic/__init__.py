"""Trees in which the order of failures matters: solved as Markov chains, or simulated."""
