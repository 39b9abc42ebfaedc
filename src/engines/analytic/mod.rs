//! Analytic placement of a chip's macros among its standard cells.
//!
//! The cells are clustered once, when the design is loaded. A run places macros and clusters together, makes the macros
//! legal batch by batch, and then flips and swaps them. Its result is judged by placing the clusters afresh around the
//! macros, which is also how any other layout gets its estimate. The engine only finds layouts, and claims nothing.

mod arrangement;
mod cluster;
mod delegate;
mod estimate;
mod legalize;
mod pieces;
mod problem;
mod search;
mod swaps;
#[cfg(test)]
mod tests;
mod tidy;

pub(crate) use cluster::cluster;
pub(crate) use estimate::{estimate, estimate_counted};
pub(crate) use search::{open, run};
