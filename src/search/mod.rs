//! Heuristics, which find layouts and prove nothing.

pub(crate) mod anneal;
pub(crate) mod maze;
mod random;
pub(crate) mod schedule;
pub(crate) mod skyline;

pub(crate) use random::Random;
