//! Simulated annealing.
