//! Heuristics that find layouts and prove nothing.

pub(crate) mod anneal;
pub(crate) mod maze;
pub(crate) mod skyline;
